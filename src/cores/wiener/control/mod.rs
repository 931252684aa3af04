//! The small processor that measures, decides and starts every job, and its program.

mod assembler;
mod controller;
mod delay;
mod doppler;
mod instruction;
mod ports;
mod processor;
mod program;

pub(super) use controller::Controller;
pub(super) use instruction::{Instruction, Machine, Peripherals};
pub(super) use ports::{Controls, DB_STEPS, Port, Registers, Status};
pub(super) use program::program;

//! The FPGA flow: yosys and nextpnr.

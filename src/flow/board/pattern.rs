//! The self-test's input: blocks of lines of beats, made of noise and a few small tables.
//!
//! For a core that takes a resource grid, a block is a subframe of a 1.4 MHz cell with true pilots,
//! through a flat channel at 24 dB. Any other core gets noise, framed as its own stimulus is.

use super::packing::Packings;
use super::server::several;
use super::uart::BYTE;
use crate::cores::{Beats, Build, Burst, Purpose};
use crate::hdl::prelude::*;
use crate::lte::{Cell, CyclicPrefix, MIN_PRB, pilots};
use crate::{Error, Result};

const CELL: Cell = Cell { id: 301, prb: MIN_PRB, ports: 4, cp: CyclicPrefix::Normal };
const FEWEST_SUBFRAMES: usize = 20;
const SEED: i64 = 0x2545_f491;
const NOISE: Format = unsigned(32).wrapping();
/// The bits beside `tdata`. Shifted by this many, nothing is left of them.
const MARK_BITS: usize = 60;
/// Subcarriers from one pilot to the next.
const SPACING: usize = 6;

bundle! {
    /// How one byte of a beat is made.
    struct Recipe {
        /// It has these bits of the noise, shifted down this far,
        noisy: i64 = BYTE,
        shift: i64 = unsigned(5),
        /// and these bits set.
        level: i64 = BYTE,
        /// It is inverted if this bit of the pilot's signs is set.
        sign: i64 = unsigned(2),
        /// It has the marks, shifted down this far.
        place: i64 = unsigned(6),
    }
}

pub(super) struct Pattern {
    pub settings: Vec<i64>,
    columns: usize,
    lines: usize,
    blocks: usize,
    recipes: Vec<Recipe>,
    /// The marks of a line's last beat, and of each block's first. The blocks' come round again.
    ending: i64,
    openings: Vec<i64>,
    /// For each line its row, and for each opening and row two signs for each pilot.
    rows: Vec<usize>,
    signs: Vec<Vec<i64>>,
}

fn next_noise(x: i64) -> i64 {
    let x = NOISE.fit(x ^ x << 13);
    let x = x ^ x >> 17;
    NOISE.fit(x ^ x << 5)
}

impl Pattern {
    pub fn new(build: &Build, packings: &Packings) -> Result<Self> {
        if packings.sinks[1].bits > 0 {
            return Err(Error::usage(format!(
                "{} cannot go on a board, as the self-test cannot feed its second stream: \
                 use --engine verilator, or chest export",
                build.entry.name
            )));
        }
        let (sink, mut bursts) = (&packings.sinks[0], build.core.stimulus(Purpose::Rate, 1));
        bursts.retain(|burst| burst.stream == 0 && !burst.beats.is_empty());
        let data_bits = sink.ports.first().map_or(0, |port| port.0.bits);
        let Some(first) = bursts.first().filter(|_| sink.bits - data_bits <= MARK_BITS) else {
            return Err(Error::failed(format!("{} has no self-test", build.entry.name)));
        };
        let marks = |value: &dyn Fn(&str, &str, usize) -> i64| -> i64 {
            let fields = sink.fields().enumerate().filter(|(_, field)| field.2 >= data_bits);
            fields.map(|(i, f)| value(f.0, &f.1.name, i) << (f.2 - data_bits)).sum()
        };
        let last = sink.fields().position(|field| field.0 == "s_axis_tlast");
        let line = last.and_then(|last| first.beats.rows().position(|row| row[last] != 0));
        let columns = line.map_or(first.beats.len(), |at| at + 1);
        let recipe = |byte: usize| match (8 * byte).checked_sub(data_bits) {
            Some(place) => Recipe { place: place.min(MARK_BITS) as i64, ..Recipe::ZERO },
            None => {
                let (shift, place) = (7 * byte as i64 % 25, MARK_BITS as i64);
                Recipe { noisy: 255, shift, place, ..Recipe::ZERO }
            }
        };
        let opening = first.beats.rows().next().unwrap_or_default();
        let lines = first.beats.len() / columns;
        let mut pattern = Self {
            settings: first.settings.clone(),
            columns,
            lines,
            blocks: 2,
            recipes: (0..packings.word_bytes()).map(recipe).collect(),
            ending: marks(&|port, _, _| (port == "s_axis_tlast").into()),
            openings: vec![marks(&|port, _, i| i64::from(port != "s_axis_tlast") * opening[i])],
            rows: vec![0],
            signs: vec![vec![0]],
        };
        if sink.fields().any(|field| field.1.name == "span") {
            let opening = |number| {
                marks(&|_, field, _| match field {
                    "start" => 1,
                    "number" => number,
                    "span" => CELL.symbols() as i64,
                    _ => 0,
                })
            };
            pattern.openings = (0..10).map(opening).collect();
            // The stimulus is as long as the core's training and one refresh.
            pattern.blocks = bursts.len().max(FEWEST_SUBFRAMES);
            pattern.make_grid(packings);
        }
        Ok(pattern)
    }

    fn make_grid(&mut self, packings: &Packings) {
        let mut symbols = pilots::symbols(CELL.cp, 0).to_vec();
        for (field, value) in packings.settings.fields().zip(&mut self.settings) {
            match field.0 {
                "cfg_cell_id" => *value = CELL.id as i64,
                "cfg_prb" => *value = CELL.prb as i64,
                "cfg_extended_cp" => *value = 0,
                "cfg_ports" if *value == 4 => symbols.extend(pilots::symbols(CELL.cp, 2)),
                _ => {}
            }
        }
        (self.columns, self.lines) = (CELL.subcarriers(), CELL.symbols());
        let row = |line| symbols.iter().position(|&symbol| symbol == line).unwrap_or(0);
        self.rows = (0..self.lines).map(row).collect();
        let word = |number, symbol| {
            let signs = pilots::signs(&CELL, number, symbol).into_iter().rev();
            signs.fold(0, |word, (re, im)| word << 2 | i64::from(im) << 1 | i64::from(re))
        };
        self.signs =
            (0..10).map(|number| symbols.iter().map(|&s| word(number, s)).collect()).collect();
        // Each part of a sample is 4096 and ten bits of noise, with its pilot's sign.
        for (byte, recipe) in self.recipes.iter_mut().enumerate().filter(|r| r.1.noisy != 0) {
            recipe.sign = 1 << (byte / 2 % 2);
            if byte % 2 == 1 {
                (recipe.noisy, recipe.level) = (0x03, 0x10);
            }
        }
    }

    /// What a [`Generator`] sends.
    pub fn burst(&self, packings: &Packings) -> Burst {
        let (mut beats, mut noise) = (Beats::default(), SEED);
        for (block, line, column) in ndarray::indices((self.blocks, self.lines, self.columns)) {
            let number = block % self.openings.len();
            let word = self.signs[number][self.rows[line % self.rows.len()]];
            let signs = word >> (2 * (column / SPACING)).min(63);
            let marks = i64::from(line + column == 0) * self.openings[number]
                + i64::from(column + 1 == self.columns) * self.ending;
            let byte = |recipe: &Recipe| {
                let plain = noise >> recipe.shift & recipe.noisy | recipe.level;
                (if signs & recipe.sign == 0 { plain } else { !plain } | marks >> recipe.place)
                    as u8
            };
            let bytes: Vec<u8> = self.recipes.iter().map(byte).collect();
            beats.push_row(&packings.sinks[0].unpack(&bytes));
            noise = next_noise(noise);
        }
        let mut burst = Burst::new(beats);
        burst.settings.clone_from(&self.settings);
        burst
    }
}

/// Sends a [`Pattern`], a beat a clock.
///
/// `line` and `number` are those of the next line, so that the tables have time to be read. The
/// first line is therefore a blank one, which is not sent.
#[derive(LogicBlock)]
pub(super) struct Generator {
    pub advance: Input<bool>,
    pub octets: Vec<Output<i64>>,
    pub valid: Reg<bool>,
    pub finished: Reg<bool>,

    column: Reg<i64>,
    at_end: Reg<bool>,
    between: Reg<i64>,
    line: Reg<i64>,
    number: Reg<i64>,
    lines_left: Reg<i64>,
    row: Reg<i64>,
    entry: Reg<i64>,
    coming: Reg<i64>,
    signs: Reg<i64>,
    opening: Reg<i64>,
    noise: Reg<i64>,
    stirred: Wire<i64>,
    marks: Wire<i64>,
    recipes: Vec<Const<Recipe>>,
    openings: Vec<Const<i64>>,
    rows: Vec<Const<i64>>,
    words: Vec<Const<i64>>,
    _columns: usize,
    _lines: usize,
    _numbers: usize,
    _row_bits: usize,
    _ending: i64,
}

impl Generator {
    pub fn new(pattern: &Pattern) -> Self {
        let (row, numbers) = (index_of(pattern.signs[0].len().max(2)), pattern.openings.len());
        let (signs, marks) = (unsigned(4 * CELL.prb), unsigned(MARK_BITS));
        let padded = |words: &Vec<i64>| {
            words.iter().copied().cycle().take(1 << row.bits()).collect::<Vec<_>>()
        };
        let rows = pattern.rows.iter().cycle().take(16).map(|&row| row as i64);
        let all_lines = pattern.blocks * pattern.lines;
        Self {
            advance: Input::default(),
            octets: several(pattern.recipes.len(), || Output::new(BYTE)),
            valid: Reg::default(),
            finished: Reg::default(),
            column: Reg::zeroed(up_to(pattern.columns)),
            at_end: Reg::reset_to((), pattern.columns == 1),
            between: Reg::zeroed(index_of(SPACING)),
            line: Reg::zeroed(up_to(pattern.lines)),
            number: Reg::zeroed(up_to(numbers)),
            lines_left: Reg::reset_to(up_to(all_lines).wrapping(), all_lines as i64),
            row: Reg::zeroed(row),
            entry: Reg::zeroed(index_of(numbers << row.bits())),
            coming: Reg::zeroed(signs),
            signs: Reg::zeroed(signs),
            opening: Reg::zeroed(marks),
            noise: Reg::reset_to(NOISE, SEED),
            stirred: Wire::new(NOISE),
            marks: Wire::new(marks),
            recipes: Const::table((), pattern.recipes.iter().copied()),
            openings: Const::table(marks, pattern.openings.iter().copied()),
            rows: Const::table(row, rows),
            words: Const::table(signs, pattern.signs.iter().flat_map(padded)),
            _columns: pattern.columns,
            _lines: pattern.lines,
            _numbers: numbers,
            _row_bits: row.bits(),
            _ending: pattern.ending,
        }
    }
}

impl Logic for Generator {
    #[hdl_gen]
    fn update(&mut self) {
        self.marks.next = self.opening.val();
        if self.at_end.val() {
            self.marks.next = self.opening.val() | bits(self._ending);
        }
        for i in 0..self.recipes.len() {
            self.octets[i].next = ((self.noise.val() >> (self.recipes[i].val()).shift)
                & (self.recipes[i].val()).noisy)
                | (self.recipes[i].val()).level
                | ((self.marks.val() >> (self.recipes[i].val()).place) & 255);
            if (self.signs.val() & (self.recipes[i].val()).sign) != 0 {
                self.octets[i].next = self.octets[i].val() ^ 255;
            }
        }
        self.row.next = self.rows[(self.line.val() & 15).index()].val();
        self.entry.next = (self.number.val() << bits(self._row_bits)) | self.row.val();
        self.coming.next = self.words[self.entry.val().index()].val();
        self.stirred.next = self.noise.val() ^ (self.noise.val() << 13);
        self.stirred.next = self.stirred.val() ^ (self.stirred.val() >> 17);

        if self.advance.val() && !self.finished.val() {
            if self.valid.val() {
                self.noise.next = self.stirred.val() ^ (self.stirred.val() << 5);
            }
            self.opening.next = 0;
            self.column.next = self.column.val() + 1;
            self.at_end.next = self.column.val() + 2 == bits(self._columns);
            self.between.next = self.between.val() + 1;
            if self.between.val() == bits(SPACING - 1) {
                self.between.next = 0;
                self.signs.next = self.signs.val() >> 2;
            }
            if self.at_end.val() {
                self.column.next = 0;
                self.at_end.next = bits(self._columns == 1);
                self.signs.next = self.coming.val();
                self.valid.next = self.lines_left.val() != 0;
                self.finished.next = self.lines_left.val() == 0;
                self.lines_left.next = self.lines_left.val() - 1;
                self.line.next = self.line.val() + 1;
                if self.line.val() == 0 {
                    self.opening.next = self.openings[self.number.val().index()].val();
                }
                if self.line.val() == bits(self._lines - 1) {
                    self.line.next = 0;
                    self.number.next = self.number.val() + 1;
                    if self.number.val() == bits(self._numbers - 1) {
                        self.number.next = 0;
                    }
                }
            }
        }
    }
}

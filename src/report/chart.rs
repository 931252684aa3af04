//! Line and scatter charts, with confidence intervals and a legend beside them.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use serde::Serialize;

use super::canvas::{Canvas, Drawing, Drawn, INK};

/// Okabe and Ito's colours, which colour-blind readers can tell apart, then three of Paul Tol's.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(51, 34, 136),
];
const TEXT: u32 = 15;

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// A dashed line, for theory and bounds.
    Dashed,
    /// A line with a marker on each point, for measurements.
    Measured,
    /// Large markers alone.
    Markers,
}

/// Points that share a name and a colour. Those that an axis cannot show are left out.
#[derive(Clone, Debug, Serialize)]
pub struct Series {
    /// Its line in the legend, unless it is empty.
    pub name: String,
    pub mark: Mark,
    pub points: Vec<(f64, f64)>,
    /// The low and high end of each point's error bar, if they have any.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub intervals: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(name: &str, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            mark,
            points: points.into_iter().collect(),
            intervals: Vec::new(),
        }
    }

    /// Where the line through its points first comes to the height `y`.
    pub fn reaches(&self, y: f64) -> Option<f64> {
        self.points.array_windows().find_map(|[(x0, y0), (x1, y1)]| {
            let share = (y - y0) / (y1 - y0);
            (0.0..=1.0).contains(&share).then_some(x0 + share * (x1 - x0))
        })
    }
}

/// One axis of a chart.
#[derive(Clone, Debug, Serialize)]
pub struct Axis {
    pub label: String,
    pub logarithmic: bool,
    /// Its ends, if they are not to follow the points.
    #[serde(skip)]
    pub range: Option<(f64, f64)>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), logarithmic: false, range: None }
    }

    pub fn logarithmic(label: &str) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    fn shows(&self, value: f64) -> bool {
        let within = self.range.is_none_or(|(low, high)| (low..=high).contains(&value));
        within && value.is_finite() && (value > 0.0 || !self.logarithmic)
    }

    fn scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let unit = Scale { low: 0.0, high: 1.0, logarithmic: self.logarithmic };
        if let Some((low, high)) = self.range {
            return Scale { low: unit.warp(low), high: unit.warp(high), ..unit };
        }
        let ends = values.map(|value| (unit.warp(value), unit.warp(value)));
        let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let margin = if high - low > 1e-9 * high.abs() { 0.04 * (high - low) } else { 0.5 };
        Scale { low: low - margin, high: high + margin, ..unit }
    }
}

/// An axis as plotters wants it. On a logarithmic one, the ends are logarithms.
#[derive(Clone, Copy)]
struct Scale {
    low: f64,
    high: f64,
    logarithmic: bool,
}

impl Scale {
    fn warp(&self, value: f64) -> f64 {
        if self.logarithmic { value.max(f64::MIN_POSITIVE).log10() } else { value }
    }

    fn unwarp(&self, place: f64) -> f64 {
        if self.logarithmic { 10f64.powf(place) } else { place }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = ((self.warp(*value) - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.max_num_points() == 0 {
            return Vec::new();
        }
        if !self.logarithmic || self.high - self.low < 0.8 {
            return plotters::coord::types::RangedCoordf64::from(self.range()).key_points(hint);
        }
        let steps: &[f64] = if self.high - self.low < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let decades = self.low.floor() as i32..=self.high.ceil() as i32;
        let ticks = decades.flat_map(|decade| steps.iter().map(move |s| s * 10f64.powi(decade)));
        ticks.filter(|&tick| (self.low..=self.high).contains(&self.warp(tick))).collect()
    }

    fn range(&self) -> Range<f64> {
        self.unwarp(self.low)..self.unwarp(self.high)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        if self.logarithmic && !(0.0099..1e6).contains(value) {
            return format!("{:e}", *value as f32);
        }
        // Adding zero turns -0 into 0.
        format!("{}", (value * 1e9).round() / 1e9 + 0.0).replace('-', "−")
    }
}

/// Series on two axes.
#[derive(Clone, Debug, Serialize)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Chart {
    pub fn new(title: &str, x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self { title: title.into(), x, y, series: series.into_iter().collect() }
    }

    fn shows(&self, &(x, y): &(f64, f64)) -> bool {
        self.x.shows(x) && self.y.shows(y)
    }

    fn legend_width(&self) -> u32 {
        let longest = self.series.iter().map(|series| series.name.chars().count() as u32).max();
        longest.filter(|&letters| letters > 0).map_or(0, |letters| 48 + 8 * letters)
    }
}

/// Draws one series, in the backend's pixels.
struct Pen<'a, B: DrawingBackend> {
    canvas: &'a Canvas<B>,
    mark: Mark,
    index: usize,
}

impl<B: DrawingBackend> Pen<'_, B> {
    fn colour(&self) -> RGBColor {
        COLOURS[self.index % COLOURS.len()]
    }

    fn trace(&self, points: &[(i32, i32)]) -> Drawn<B> {
        let (area, unit) = (&self.canvas.area, self.canvas.pixels(1));
        let stroke = self.colour().stroke_width(unit + 1);
        match self.mark {
            Mark::Measured => area.draw(&PathElement::new(points, stroke)),
            Mark::Dashed => area.draw(&plotters::element::DashedPathElement::new(
                points.to_vec(),
                6 * unit,
                4 * unit,
                stroke,
            )),
            Mark::Markers => Ok(()),
        }
    }

    fn marker(&self, (x, y): (i32, i32)) -> Drawn<B> {
        let (area, unit) = (&self.canvas.area, self.canvas.pixels(1) as i32);
        let r = match self.mark {
            Mark::Dashed => return Ok(()),
            Mark::Measured => 4 * unit,
            Mark::Markers => 6 * unit,
        };
        let corners = match self.index % 4 {
            0 => return area.draw(&Circle::new((x, y), r - unit / 2, self.colour().filled())),
            1 => vec![(x - r, y + r), (x + r, y + r), (x, y - r)],
            2 => vec![(x - r, y), (x, y + r), (x + r, y), (x, y - r)],
            _ => vec![(x - r, y - r), (x + r, y - r), (x, y + r)],
        };
        area.draw(&Polygon::new(corners, self.colour().filled()))
    }

    fn bar(&self, low: (i32, i32), high: (i32, i32)) -> Drawn<B> {
        let stroke = self.colour().mix(0.55).stroke_width(self.canvas.pixels(1));
        self.canvas.area.draw(&PathElement::new([low, high], stroke))
    }

    fn legend_entry(&self, name: &str, (x, y): (i32, i32)) -> Drawn<B> {
        let unit = self.canvas.pixels(1) as i32;
        self.trace(&[(x, y), (x + 28 * unit, y)])?;
        self.marker((x + 14 * unit, y))?;
        let style = self.canvas.text(TEXT).pos(Pos::new(HPos::Left, VPos::Center));
        self.canvas.area.draw_text(name, &style, (x + 34 * unit, y))
    }
}

impl Drawing for Chart {
    fn size(&self) -> (u32, u32) {
        (620 + self.legend_width(), 430)
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Drawn<B> {
        let shown = || self.series.iter().flat_map(|s| &s.points).filter(|point| self.shows(point));
        let (x, y) = (self.x.scale(shown().map(|p| p.0)), self.y.scale(shown().map(|p| p.1)));
        let legend_width = canvas.pixels(self.legend_width());
        let mut frame = ChartBuilder::on(&canvas.area)
            .caption(&self.title, canvas.text(TEXT + 2))
            .margin(canvas.pixels(10))
            .margin_right(canvas.pixels(18) + legend_width)
            .x_label_area_size(canvas.pixels(44))
            .y_label_area_size(canvas.pixels(66))
            .build_cartesian_2d(x, y)?;
        frame
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(INK.mix(0.12).stroke_width(canvas.pixels(1)))
            .axis_style(INK.stroke_width(canvas.pixels(1)))
            .set_all_tick_mark_size(canvas.pixels(4))
            .label_style(canvas.text(TEXT - 1))
            .axis_desc_style(canvas.text(TEXT))
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .draw()?;
        let origin = canvas.area.get_base_pixel();
        let place = |point: (f64, f64)| {
            let (x, y) = frame.backend_coord(&point);
            (x - origin.0, y - origin.1)
        };
        let mut legend =
            (canvas.area.dim_in_pixel().0.saturating_sub(legend_width), canvas.pixels(48));
        for (index, series) in self.series.iter().enumerate() {
            let pen = Pen { canvas, mark: series.mark, index };
            for (&(x, _), &(low, high)) in
                series.points.iter().zip(&series.intervals).filter(|p| self.shows(p.0))
            {
                pen.bar(place((x, low)), place((x, high)))?;
            }
            for run in series.points.split(|point| !self.shows(point)) {
                let points: Vec<_> = run.iter().copied().map(place).collect();
                pen.trace(&points)?;
                points.into_iter().try_for_each(|point| pen.marker(point))?;
            }
            if !series.name.is_empty() {
                pen.legend_entry(&series.name, (legend.0 as i32, legend.1 as i32))?;
                legend.1 += canvas.pixels(22);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chart(points: &[(f64, f64)]) -> Chart {
        let series = Series::new("a < b", Mark::Measured, points.to_vec());
        Chart::new("Title", Axis::linear("x"), Axis::logarithmic("y"), [series])
    }

    #[test]
    fn points_that_an_axis_cannot_show_are_left_out() {
        let markers =
            |points: &[(f64, f64)]| chart(points).svg().unwrap().matches("<circle").count();
        let in_the_legend = markers(&[]);
        assert_eq!(markers(&[(1.0, 0.1)]), in_the_legend + 1);
        let awkward = [(0.0, 1.0), (1.0, 0.0), (f64::NAN, 0.1), (2.0, f64::INFINITY), (3.0, 1e-7)];
        assert_eq!(markers(&awkward), in_the_legend + 2);
    }

    #[test]
    fn a_curve_reaches_a_height_between_its_points() {
        let curve =
            Series::new("", Mark::Measured, [(0.0, 0.0), (2.0, 0.0), (4.0, 8.0), (6.0, 0.0)]);
        assert_eq!([2.0, 8.0, 9.0].map(|y| curve.reaches(y)), [Some(2.5), Some(4.0), None]);
    }

    #[test]
    fn the_names_extension_picks_the_format() {
        let (folder, chart) = (tempfile::tempdir().unwrap(), chart(&[(0.0, 1.0), (1.0, 1e-4)]));
        let saved = |name| {
            chart
                .save(&folder.path().join(name))
                .map(|()| std::fs::read(folder.path().join(name)).unwrap())
        };
        assert!(saved("a.PNG").unwrap().starts_with(b"\x89PNG"));
        let svg = String::from_utf8(saved("a.svg").unwrap()).unwrap();
        assert!(svg.contains("a &lt; b") && svg.contains("1e-3"));
        assert!(saved("a.jpg").unwrap_err().to_string().contains(".png or .svg"));
    }
}

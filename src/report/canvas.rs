//! Turns a drawing into a PNG or an SVG file, with a font that is compiled in.

use std::path::Path;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::{Error, Result, files};

/// A PNG has this many pixels for each unit of a drawing's size, which keeps its text sharp.
const PNG_ZOOM: u32 = 2;
const FONT: &str = "sans-serif";

/// The colour of text and axes.
pub const INK: RGBColor = RGBColor(40, 44, 52);

/// What drawing on a backend gives.
pub type Drawn<B> = std::result::Result<(), DrawingAreaErrorKind<<B as DrawingBackend>::ErrorType>>;

/// A rectangle to draw in.
pub struct Canvas<B: DrawingBackend> {
    /// Where plotters draws.
    pub area: DrawingArea<B, Shift>,
    zoom: u32,
}

impl<B: DrawingBackend> Canvas<B> {
    /// A length in the backend's pixels. Every length passes through this.
    pub fn pixels(&self, length: u32) -> u32 {
        length * self.zoom
    }

    /// The style of text that is `height` high.
    pub fn text(&self, height: u32) -> TextStyle<'static> {
        (FONT, self.pixels(height)).into_font().color(&INK)
    }

    /// Equal parts, row by row.
    pub fn split(&self, rows: usize, columns: usize) -> Vec<Self> {
        let part = |area| Self { area, zoom: self.zoom };
        self.area.split_evenly((rows, columns)).into_iter().map(part).collect()
    }
}

/// Anything that can be drawn.
pub trait Drawing {
    /// Its width and height.
    fn size(&self) -> (u32, u32);

    /// Draws it on a white canvas.
    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Drawn<B>;

    /// The text of an SVG file.
    fn svg(&self) -> Result<String> {
        let mut text = String::new();
        paint(self, SVGBackend::with_string(&mut text, self.size()), 1)?;
        Ok(text)
    }

    /// The bytes of a PNG file.
    fn png(&self) -> Result<Vec<u8>> {
        let (width, height) = (self.size().0 * PNG_ZOOM, self.size().1 * PNG_ZOOM);
        let (mut pixels, mut bytes) = (vec![0; 3 * (width * height) as usize], Vec::new());
        paint(self, BitMapBackend::with_buffer(&mut pixels, (width, height)), PNG_ZOOM)?;
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().map_err(cannot_draw)?;
        writer.write_image_data(&pixels).and_then(|()| writer.finish()).map_err(cannot_draw)?;
        Ok(bytes)
    }

    /// Writes it in the format that the name's extension says.
    fn save(&self, path: &Path) -> Result<()> {
        match ImageFormat::of(path)? {
            ImageFormat::Png => files::write(path, self.png()?),
            ImageFormat::Svg => files::write(path, self.svg()?),
        }
    }
}

/// The kinds of file that a drawing can become.
pub enum ImageFormat {
    Png,
    Svg,
}

impl ImageFormat {
    /// The format of a file of this name. Ask before the work that the plot shows.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::usage(format!(
                "cannot tell what kind of plot {} is: end its name in .png or .svg",
                path.display()
            ))),
        }
    }
}

fn cannot_draw(cause: impl std::fmt::Display) -> Error {
    Error::failed(format!("cannot draw a plot: {cause}"))
}

fn paint<B: DrawingBackend>(
    drawing: &(impl Drawing + ?Sized),
    backend: B,
    zoom: u32,
) -> Result<()> {
    static REGISTER_FONT: Once = Once::new();
    REGISTER_FONT.call_once(|| {
        let font = plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular());
        assert!(font.is_ok(), "the font that is compiled in is valid");
    });
    let canvas = Canvas { area: backend.into_drawing_area(), zoom };
    let filled = canvas.area.fill(&WHITE);
    filled
        .and_then(|()| drawing.draw(&canvas))
        .and_then(|()| canvas.area.present())
        .map_err(cannot_draw)
}

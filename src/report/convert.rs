//! PDF and PNG, made from the SVG with a font that comes with the program.

use super::formats::Format;
use crate::memory;
use crate::problem::{Problem, Result};
use crate::store::SIGNED;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{self, Node, Tree};

/// Arimo has the widths of Helvetica, which the SVG asks for.
const FONTS: [&[u8]; 2] =
    [include_bytes!("fonts/Arimo-Regular.ttf"), include_bytes!("fonts/Arimo-Bold.ttf")];
/// Lengths to an inch: in SVG, in PDF, and in our PNG.
const PIXELS: f32 = 96.0;
const POINTS: f32 = 72.0;
const DOTS: f32 = 300.0;
/// A larger PNG gets fewer dots to the inch.
const MAX_DOTS: f32 = 40e6;

/// The bytes of each of these formats, where it can be made. It fails if the memory is short.
pub(crate) fn convert(
    name: &str,
    svg: &str,
    formats: &[Format],
    warn: &mut dyn FnMut(Problem),
) -> Result<Vec<Option<Vec<u8>>>> {
    let require_room = |format: Format, bytes| {
        memory::require_now(format_args!("drawing {name}.{}", format.extension()), bytes).map_err(
            |problem| {
                problem
                    .remedy("use --format svg, make the drawing smaller, or allow more memory")
                    .or("a run goes on with --resume")
            },
        )
    };
    let extent = SvgSize::of(svg);
    let mut tree = None;
    if let Some(&format) = formats.iter().find(|&&format| format != Format::Svg) {
        require_room(format, extent.bytes_for_tree())?;
        tree = lay_out(svg, warn);
    }
    let bytes = |&format: &Format| match (format, &tree) {
        (Format::Svg, _) => require_room(format, svg.len() as u64).map(|()| Some(svg.into())),
        (Format::Pdf, Some(tree)) => {
            require_room(format, extent.bytes_for_pdf()).map(|()| to_pdf(tree))
        }
        (Format::Png, Some(tree)) => {
            let raster = Raster::of(tree);
            require_room(format, raster.bytes()).map(|()| to_png(tree, raster))
        }
        (_, None) => Ok(None),
    };
    formats.iter().map(bytes).collect()
}

/// How much an SVG holds. The memory that follows from it is measured, and rounded up.
struct SvgSize {
    bytes: u64,
    elements: u64,
    /// Each gets an outline of its own.
    letters: u64,
}

impl SvgSize {
    fn of(svg: &str) -> Self {
        let texts = svg.split("</text>").filter_map(|before| before.rsplit_once('>'));
        Self {
            bytes: svg.len() as u64,
            elements: svg.matches('<').count() as u64,
            letters: texts.map(|(_, text)| text.trim().len() as u64).sum(),
        }
    }

    fn bytes_for_tree(&self) -> u64 {
        4 * self.bytes + 1000 * self.elements + 1500 * self.letters
    }

    fn bytes_for_pdf(&self) -> u64 {
        4 * self.bytes + 100 * self.letters
    }
}

/// The size of a PNG.
#[derive(Clone, Copy)]
struct Raster {
    /// Dots to a pixel of the SVG.
    scale: f32,
    width: u32,
    height: u32,
}

impl Raster {
    fn of(tree: &Tree) -> Self {
        let size = tree.size();
        let scale = (DOTS / PIXELS).min((MAX_DOTS / (size.width() * size.height())).sqrt());
        let [width, height] =
            [size.width(), size.height()].map(|side| (side * scale).round() as u32);
        Self { scale, width, height }
    }

    /// The dots are there twice: first beside the layer of a translucent shape, then without alpha.
    fn bytes(self) -> u64 {
        2 * 4 * u64::from(self.width) * u64::from(self.height)
    }
}

/// The machine's own fonts are used only for letters that ours lacks.
fn lay_out(svg: &str, warn: &mut dyn FnMut(Problem)) -> Option<Tree> {
    let mut options = usvg::Options::default();
    FONTS.iter().for_each(|font| options.fontdb_mut().load_font_data(font.to_vec()));
    let ours: Vec<_> = options.fontdb.faces().map(|face| face.id).collect();
    options.font_resolver.select_font =
        Box::new(move |font, _| Some(ours[usize::from(font.weight() > 500)]));
    let mut tree = Tree::from_str(svg, &options).ok()?;
    if missing_letter(tree.root()).is_some() {
        options.fontdb_mut().load_system_fonts();
        tree = Tree::from_str(svg, &options).ok()?;
    }
    if let Some(letter) = missing_letter(tree.root()) {
        let message = format!("no font here has \"{letter}\", so PDF and PNG show a box for it");
        warn(Problem::new(message).remedy("install a font that has it, or use the SVG"));
    }
    Some(tree)
}

fn missing_letter(group: &usvg::Group) -> Option<String> {
    group.children().iter().find_map(|node| match node {
        Node::Group(inner) => missing_letter(inner),
        Node::Text(text) => {
            let mut glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
            glyphs.find(|glyph| glyph.id.0 == 0).map(|glyph| glyph.text.clone())
        }
        _ => None,
    })
}

fn to_pdf(tree: &Tree) -> Option<Vec<u8>> {
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|side| side * POINTS / PIXELS);
    let size = krilla::geom::Size::from_wh(width, height)?;
    // pdflatex warns of a figure whose version is above its own 1.5.
    let configuration =
        krilla::configure::Configuration::new_with_version(krilla::configure::PdfVersion::Pdf15);
    let settings = krilla::SerializeSettings {
        configuration,
        enable_tagging: false,
        xmp_metadata: false,
        ..Default::default()
    };
    let mut document = krilla::Document::new_with(settings);
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(tree, size, SvgSettings::default())?;
    surface.finish();
    page.finish();
    let mut pdf = document.finish().ok()?;
    // A comment here moves nothing that the file's index points to.
    let keyword = b"startxref";
    let end = pdf.windows(keyword.len()).rposition(|bytes| bytes == keyword)?;
    pdf.splice(end..end, format!("% {SIGNED}\n").into_bytes());
    Some(pdf)
}

fn to_png(tree: &Tree, Raster { scale, width, height }: Raster) -> Option<Vec<u8>> {
    let mut pixmap = Pixmap::new(width, height)?;
    pixmap.fill(Color::WHITE);
    resvg::render(tree, Transform::from_scale(scale, scale), &mut pixmap.as_mut());

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Default);
    let to_a_metre = (scale * PIXELS / 0.0254).round() as u32;
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: to_a_metre, yppu: to_a_metre, unit }));
    encoder.add_text_chunk("Comment".into(), SIGNED.into()).ok()?;
    let colours = pixmap.pixels().iter().flat_map(|dot| [dot.red(), dot.green(), dot.blue()]);
    let mut writer = encoder.write_header().ok()?;
    writer.write_image_data(&Vec::from_iter(colours)).and_then(|()| writer.finish()).ok()?;
    Some(bytes)
}

//! The commands and their flags.

use crate::basis::Family;
use crate::continuity::Continuity;
use crate::geometry::Plane;
use crate::keyword;
use crate::mesh::{Density, MeshLimits};
use crate::scene::Units;
use crate::stitch::Method;
use clap::{Args, CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  seamline                                    open the window, with the gallery
  seamline teapot.bpt --mode zebra            open a file
  seamline check hood.igs --require G1        are all the seams tangent?
  seamline stitch pot.bez --all G1 -o pot.toml
  seamline smooth cage.obj -o part.step       from polygons to a G2 solid
  seamline export pot.toml -o pot.obj --tolerance 0.001

Exit status: 0 done; 1 a requirement is not met or cannot be; 2 bad input, usage or environment.";

/// Stitch, inspect, mesh and view Bézier, Q-Bézier, Bézier-like and GT-Bézier surfaces
#[derive(Parser)]
#[command(name = "seamline", version, after_help = EXAMPLES, max_term_width = 110)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How many threads to use; results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), display_order = 90)]
    pub threads: Option<u16>,
    /// Take the control points as written, without stitching the declared seams
    #[arg(long, global = true, display_order = 91)]
    pub no_stitch: bool,
    /// Let stitching worsen undeclared seams, with a warning, and not move their neighbours
    #[arg(long, global = true, display_order = 92)]
    pub no_keep: bool,
    /// Take each trimmed surface whole
    #[arg(long, global = true, display_order = 93)]
    pub untrim: bool,
    /// Also read what a STEP or IGES file hides
    #[arg(long, global = true, display_order = 93)]
    pub hidden: bool,
    /// Take these parts, bodies or faces alone; the bodies are also body-1, body-2, …
    #[arg(
        long,
        global = true,
        value_name = "NAME,…",
        value_delimiter = ',',
        display_order = 94
    )]
    pub only: Vec<String>,
    /// The widest gap at which edges still touch [default: the file's, or 1e-5 of the model's size]
    #[arg(long, global = true, value_name = "DISTANCE", value_parser = positive, allow_hyphen_values = true, display_order = 80)]
    pub gap: Option<f64>,
    /// The sharpest crease that is still tangent [default: the scene's, or 0.1]
    #[arg(long, global = true, value_name = "DEGREES", value_parser = positive, allow_hyphen_values = true, display_order = 81)]
    pub angle: Option<f64>,
    /// The largest jump in curvature that is still G2, as a share [default: the scene's, or 0.01]
    #[arg(long, global = true, value_name = "SHARE", value_parser = positive, allow_hyphen_values = true, display_order = 82)]
    pub curvature: Option<f64>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Open a file in a window (the default command)
    #[command(
        after_help = "Examples:\n  seamline view\n  seamline view hood.toml --mode mean --range -0.02,0.02"
    )]
    View(Picture),
    /// Draw a file to a PNG, or its lines to an SVG
    #[command(
        after_help = "Examples:\n  seamline render teapot.bpt -o pot.png --mode zebra --view front --size 1920x1080\n  seamline render arch.toml -o arch.svg --vary arch.shape=-1,0,1 --net --clean --background white"
    )]
    Render(Render),
    /// Find and measure every seam, and give area, volume, centroid and bounds
    #[command(
        after_help = "Examples:\n  seamline check hood.igs\n  seamline check hood.igs --require G2 --json"
    )]
    Check(Check),
    /// Move control points until the seams hold, and write the scene
    #[command(
        after_help = "Examples:\n  seamline stitch hood.toml -o hood.toml\n  seamline stitch part.step --all G1 --within 5 --free-form --elevate -o mended.step\n  seamline stitch cup.bpt --all G2 --within 30 --elevate -o cup.toml"
    )]
    Stitch(Stitch),
    /// Turn a polygon cage into G2 patches, close to its Catmull–Clark surface
    #[command(
        after_help = "Examples:\n  seamline smooth fish.obj -o fish.toml\n  seamline smooth knob.obj --crease 60 -o knob.step"
    )]
    Smooth(Smooth),
    /// Lower the bending energy, by choosing shape parameters or by moving control points
    #[command(
        after_help = "Examples:\n  seamline fair vase.toml --by shape -o fair.toml\n  seamline fair hull.igs --by points --limit 0.02 -o fair.igs"
    )]
    Fair(Fair),
    /// Fit a curve or a surface to measured points
    #[command(
        after_help = "Examples:\n  seamline fit profile.csv -o profile.toml --family q-bezier --degree 3\n  seamline fit scan.csv -o scan.step --family bezier --degree 3,3 --limit 0.05"
    )]
    Fit(Fit),
    /// Cut with planes, and give the curves, their lengths and the areas within them
    #[command(
        after_help = "Examples:\n  seamline section part.step --plane x=10 -o cut.svg\n  seamline section hull.igs --plane x=0 --every 500 -o stations.igs\n  seamline section part.step --plane x+y=12 --json"
    )]
    Section(Section),
    /// Measure the distance between two models or meshes, both ways
    #[command(
        after_help = "Examples:\n  seamline compare part.step mended.step --limit 0.05\n  seamline compare part.step scan.stl --report scan.html\n  seamline view mended.step --reference part.step --mode deviation"
    )]
    Compare(Compare),
    /// Write a mesh (.obj .stl .ply .glb), exact surfaces (.step .igs .bv .bpt), curves (.svg) or a
    /// scene (.toml)
    #[command(
        after_help = "Examples:\n  seamline export vase.toml -o vase.stl --tolerance 0.02\n  seamline export vase.toml -o vase.step"
    )]
    Export(Export),
    /// Print the position, normal and curvature at one point
    #[command(
        after_help = "Examples:\n  seamline eval teapot.bpt patch-5 0.5 0.25\n  seamline eval vase.toml belly 0.5 --json"
    )]
    Eval(Eval),
    /// Write a built-in scene to start from
    #[command(
        after_help = "Examples:\n  seamline new                    list the built-in scenes\n  seamline new pair -o mine.toml\n  seamline new tap -o tap.obj     the cage that `tap` is smoothed from"
    )]
    New(New),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  seamline completions bash > ~/.local/share/bash-completion/completions/seamline"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Fineness {
    /// The farthest that the mesh may lie from the surface [default: a thousandth of the model's
    /// size]
    #[arg(long, value_name = "DISTANCE", value_parser = positive, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// N × N cells on every patch, in place of a tolerance
    #[arg(long, value_name = "N", conflicts_with = "tolerance", value_parser = clap::value_parser!(u64).range(1..))]
    grid: Option<u64>,
    /// The most that the normal turns across a triangle, or an edge along a chord [default: 15,
    /// unless --tolerance or --grid is given]
    #[arg(long, value_name = "DEGREES", conflicts_with = "grid", value_parser = positive, allow_hyphen_values = true)]
    max_turn: Option<f64>,
}

#[derive(Args)]
pub struct Picture {
    /// A scene, .bpt, .bez, Newell, .bv, OBJ, IGES, STEP, STL or PLY file [default: a built-in scene]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub fineness: Fineness,
    /// shaded, zebra, isophote, reflection, gaussian, mean, max, min, draft, normals, patches or
    /// deviation
    #[arg(long, default_value = "shaded")]
    pub mode: String,
    /// The values at the two ends of the colour scale [default: all but the outliers]
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    pub range: Option<[f64; 2]>,
    /// A mesh or another model to compare with; mode deviation shows their signed distance as colours
    #[arg(long, value_name = "FILE")]
    pub reference: Option<PathBuf>,
    /// Cut the model open at a plane, and take away the side towards the camera
    #[arg(long, value_name = "x=10", allow_hyphen_values = true)]
    pub clip: Option<Plane>,
    /// iso, front, right or top [default: iso, or square on for flat curves]
    #[arg(long)]
    pub view: Option<String>,
    /// Look from so many degrees round from the front towards the right, and above the horizon
    #[arg(long, value_name = "AZIMUTH,ELEVATION", conflicts_with = "view", value_parser = bearing, allow_hyphen_values = true)]
    pub camera: Option<[f64; 2]>,
    /// No perspective
    #[arg(long)]
    pub ortho: bool,
    /// No legend, seams or grid
    #[arg(long)]
    pub clean: bool,
    /// Draw the control nets
    #[arg(long)]
    pub net: bool,
    /// Draw the edges of the triangles
    #[arg(long)]
    pub wireframe: bool,
    /// How many stripes the zebra and isophote modes have
    #[arg(long, value_name = "N", default_value_t = 14, value_parser = clap::value_parser!(u16).range(1..=200))]
    pub stripes: u16,
    /// Turn the stripes by this many degrees
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, value_parser = finite, allow_hyphen_values = true)]
    pub stripe_angle: f64,
}

#[derive(Args)]
pub struct Render {
    /// The picture to write; .svg holds its curves, edges and nets as lines
    #[arg(short, long, value_name = "OUT.png")]
    pub output: PathBuf,
    /// Width and height in pixels, up to 16384
    #[arg(long, value_name = "WxH", default_value = "1280x800", value_parser = size)]
    pub size: [u32; 2],
    /// dark, white, or none for a transparent one
    #[arg(long, default_value = "dark")]
    pub background: String,
    /// Draw the scene at each of some values of a shape key, such as hood.shape_u or belly.shape[0]
    #[arg(long, value_name = "NAME.KEY=A,B,…")]
    pub vary: Option<String>,
    #[command(flatten)]
    pub picture: Picture,
}

#[derive(Args)]
pub struct Check {
    /// A scene, .bpt, .bez, Newell, .bv, OBJ, IGES or STEP file
    pub file: PathBuf,
    /// Fail unless every seam that the scene does not declare reaches this: G0 to G2, or C0 to C3
    #[arg(long, value_name = "LEVEL", value_parser = level)]
    pub require: Option<Continuity>,
    /// Creases sharper than this are meant, and need only G0
    #[arg(long, value_name = "DEGREES", requires = "require", value_parser = degrees, allow_hyphen_values = true)]
    pub within: Option<f64>,
    /// The level is only for seams with a free-form side; an angle between two planes, cylinders, cones,
    /// spheres or tori is meant
    #[arg(long, requires = "require")]
    pub free_form: bool,
    /// Fail unless the faces bound solids, with no open edge, and no surface crosses itself or another
    #[arg(long)]
    pub closed: bool,
    /// Also write one HTML file to send to someone, with the verdict, pictures and tables
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Stitch {
    /// A scene, .bpt, .bez, Newell, .bv, OBJ, IGES or STEP file
    pub file: PathBuf,
    /// The scene to write, with its comments and layout; or exact surfaces (.step .igs .bv .bpt)
    #[arg(short, long, value_name = "OUT.toml")]
    pub output: PathBuf,
    /// Also stitch every seam that the scene does not declare, to this: G0 to G2, or C0 to C3
    #[arg(long, value_name = "LEVEL", value_parser = level)]
    pub all: Option<Continuity>,
    /// Creases sharper than this are meant: they are closed, and stay sharp
    #[arg(long, value_name = "DEGREES", requires = "all", value_parser = degrees, allow_hyphen_values = true)]
    pub within: Option<f64>,
    /// The level is only for seams with a free-form side; an angle between two planes, cylinders, cones,
    /// spheres or tori is meant
    #[arg(long, requires = "all")]
    pub free_form: bool,
    /// Only the seams between these two faces; it may be repeated
    #[arg(long, value_name = "A,B", requires = "all", value_parser = two_names)]
    pub seam: Vec<[String; 2]>,
    /// Faces, bodies or parts that must not move
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub hold: Vec<String>,
    /// The farthest that a surface may move [default: for the faces of a CAD model, its size / 500]
    #[arg(long, value_name = "DISTANCE", value_parser = positive, allow_hyphen_values = true)]
    pub limit: Option<f64>,
    /// follow, balance, nearest or check: for the seams of --all [default: nearest], or else for
    /// the declared ones
    #[arg(long, value_parser = |word: &str| keyword::choose(word, &Method::ALL, Method::keyword))]
    pub method: Option<Method>,
    /// Let the patches near a seam rise in degree, and the faces of a CAD model gain knots, where it needs that
    #[arg(long)]
    pub elevate: bool,
    /// If some seams cannot be met, write the rest mended and those no worse, and exit 1
    #[arg(long)]
    pub partial: bool,
    /// Also write one HTML file to send to someone, with the verdict, pictures and tables
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<PathBuf>,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Smooth {
    /// A polygon mesh in OBJ, saved without subdividing it
    #[arg(value_name = "CAGE.obj")]
    pub cage: PathBuf,
    /// The scene to write; or exact surfaces (.step .igs .bv .bpt)
    #[arg(short, long, value_name = "OUT.toml")]
    pub output: PathBuf,
    /// Keep an edge sharp if its two faces meet at more than this [default: none is sharp]
    #[arg(long, value_name = "DEGREES", value_parser = degrees, allow_hyphen_values = true)]
    pub crease: Option<f64>,
    /// If some seams cannot be made G2, write them at the level that they have, and exit 1
    #[arg(long)]
    pub partial: bool,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

/// What fairing may change.
#[derive(Clone, Copy, PartialEq)]
pub enum By {
    Shape,
    Points,
}

impl By {
    /// The word for it.
    pub fn keyword(self) -> &'static str {
        ["shape", "points"][self as usize]
    }
}

#[derive(Args)]
pub struct Fair {
    /// A scene, .bpt, .bez, Newell, .bv, OBJ, IGES or STEP file
    pub file: PathBuf,
    /// The scene to write, with its comments and layout; or exact surfaces (.step .igs .bv .bpt)
    #[arg(short, long, value_name = "OUT.toml")]
    pub output: PathBuf,
    /// shape or points [default: shape, unless the model has no shape parameters or --limit is given]
    #[arg(long, value_parser = |word: &str| keyword::choose(word, &[By::Shape, By::Points], By::keyword))]
    pub by: Option<By>,
    /// The farthest that --by points may move the surface [default: 1/200 of the model's size]
    #[arg(long, value_name = "DISTANCE", value_parser = positive, allow_hyphen_values = true)]
    pub limit: Option<f64>,
    /// Print the report as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Fit {
    /// A table with x, y and perhaps z in each row; columns headed t, or u and v, give the parameters
    #[arg(value_name = "POINTS.csv")]
    pub points: PathBuf,
    /// The scene to write, or any format that `export` writes
    #[arg(short, long, value_name = "OUT.toml")]
    pub output: PathBuf,
    /// bezier, q-bezier, bezier-like or gt-bezier
    #[arg(long, default_value = "bezier", value_parser = |word: &str| keyword::choose(word, &Family::ALL, Family::keyword))]
    pub family: Family,
    /// One degree for a curve, or two for a surface
    #[arg(long, value_name = "M[,N]", value_delimiter = ',', default_value = "3")]
    pub degree: Vec<usize>,
    /// Use as many smoothly joined pieces as bring every point within this [default: one piece]
    #[arg(long, value_name = "DISTANCE", value_parser = positive, allow_hyphen_values = true)]
    pub limit: Option<f64>,
    /// Print the distances as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Export {
    /// A scene, .bpt, .bez, Newell, .bv, OBJ, IGES or STEP file
    pub file: PathBuf,
    /// The file to write; its extension picks the format
    #[arg(short, long, value_name = "OUT.ext")]
    pub output: PathBuf,
    #[command(flatten)]
    pub fineness: Fineness,
    /// The longest side of a triangle; the triangles are then well shaped
    #[arg(long, value_name = "DISTANCE", conflicts_with = "grid", value_parser = positive, allow_hyphen_values = true)]
    pub max_edge: Option<f64>,
    /// Add each patch's (u, v) as texture coordinates, in .obj and .glb
    #[arg(long)]
    pub uv: bool,
    /// Multiply every length by K; --tolerance stays in the units of the input
    #[arg(long, value_name = "K", value_parser = positive, allow_hyphen_values = true)]
    pub scale: Option<f64>,
    /// Write in mm, cm, m or in; --tolerance and --max-edge stay in the units of the input
    #[arg(long, value_parser = |word: &str| keyword::choose(word, &Units::ALL, Units::keyword))]
    pub units: Option<Units>,
    /// Print the counts and times as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Compare {
    /// A file of surfaces, or a mesh in STL, OBJ or PLY
    #[arg(value_name = "A")]
    pub first: PathBuf,
    /// Another. Lengths are in the units of A, and a mesh that states none is taken to have the other's
    #[arg(value_name = "B")]
    pub second: PathBuf,
    /// Fail if the two are anywhere further apart than this
    #[arg(long, value_name = "DISTANCE", value_parser = positive, allow_hyphen_values = true)]
    pub limit: Option<f64>,
    /// Also write one HTML file to send to someone, with the verdict, pictures and tables
    #[arg(long, value_name = "OUT.html")]
    pub report: Option<PathBuf>,
    /// Print the distances as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Section {
    /// A scene, .bpt, .bez, Newell, .bv, OBJ, IGES or STEP file
    pub file: PathBuf,
    /// The equation of a plane, such as x=10 or x+2y=5; it may be repeated
    #[arg(long, value_name = "x=10", required = true, allow_hyphen_values = true)]
    pub plane: Vec<Plane>,
    /// Also cut with the parallel planes at this spacing, on both sides, as far as the model reaches
    #[arg(long, value_name = "DISTANCE", value_parser = positive, allow_hyphen_values = true)]
    pub every: Option<f64>,
    /// The curves to write: a drawing to scale (.svg), exact curves (.igs .step) or a scene (.toml)
    #[arg(short, long, value_name = "OUT.svg")]
    pub output: Option<PathBuf>,
    /// Print the lengths and areas as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Eval {
    /// A scene, .bpt, .bez, Newell, .bv, OBJ, IGES or STEP file
    pub file: PathBuf,
    /// A patch, face or curve; those without names are patch-1, patch-2, …
    pub name: String,
    /// From 0 to 1
    #[arg(value_parser = finite, allow_negative_numbers = true)]
    pub u: f64,
    /// From 0 to 1; left out for a curve
    #[arg(value_parser = finite, allow_negative_numbers = true)]
    pub v: Option<f64>,
    /// Print the values as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct New {
    /// The scene's name; left out, all are listed
    pub example: Option<String>,
    /// The file to write, which must not exist yet [default: standard output]
    #[arg(short, long, value_name = "OUT.toml", requires = "example")]
    pub output: Option<PathBuf>,
}

impl Fineness {
    /// With a longest side.
    pub fn density(&self, max_edge: Option<f64>) -> Density {
        let limits = MeshLimits {
            tolerance: self.tolerance,
            max_turn: self.max_turn,
            max_edge,
        };
        match self.grid {
            Some(cells) => Density::Grid(usize::try_from(cells).unwrap_or(usize::MAX)),
            None if limits == MeshLimits::default() => Density::Default,
            None => Density::Within(limits),
        }
    }
}

fn degrees(word: &str) -> Result<f64, String> {
    let degrees = finite(word)?;
    if (0.0..=180.0).contains(&degrees) {
        Ok(degrees)
    } else {
        Err("give an angle from 0 to 180".into())
    }
}

fn level(word: &str) -> Result<Continuity, String> {
    keyword::choose(word, &Continuity::ALL, Continuity::keyword)
}

fn finite(word: &str) -> Result<f64, String> {
    let help = if word.contains(',') {
        "write decimals with a point, as in 0.5"
    } else {
        "give a finite number"
    };
    word.trim()
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|x: &f64| x.is_finite())
        .ok_or_else(|| help.into())
}

fn two_names(text: &str) -> Result<[String; 2], String> {
    match Vec::from_iter(text.split(','))[..] {
        [a, b] if !a.is_empty() && !b.is_empty() => Ok([a.into(), b.into()]),
        _ => Err("give the names of two faces, such as face-3,face-7".into()),
    }
}

fn positive(word: &str) -> Result<f64, String> {
    Some(finite(word)?)
        .filter(|&x| x > 0.0)
        .ok_or_else(|| "give a number above zero".into())
}

fn range(word: &str) -> Result<[f64; 2], String> {
    match word.split(',').map(finite).collect::<Result<Vec<_>, _>>()?[..] {
        [low, high] if low < high && (high - low).is_finite() => Ok([low, high]),
        _ => Err("give two numbers, the lower first, as in -0.5,0.5".into()),
    }
}

fn bearing(word: &str) -> Result<[f64; 2], String> {
    match word.split(',').map(finite).collect::<Result<Vec<_>, _>>()?[..] {
        [azimuth, elevation] if elevation.abs() <= 90.0 => Ok([azimuth % 360.0, elevation]),
        _ => Err("give two angles in degrees, the second from -90 to 90, as in 30,20".into()),
    }
}

fn size(word: &str) -> Result<[u32; 2], String> {
    let sides: Option<Vec<u64>> = word
        .split(['x', 'X', '×'])
        .map(|side| side.trim().parse().ok())
        .collect();
    match sides.as_deref() {
        Some(&[width @ 1..=16_384, height @ 1..=16_384]) => Ok([width as u32, height as u32]),
        Some(&[width, height]) if width.min(height) > 0 => {
            Err("that is past the limit of 16,384 pixels a side".into())
        }
        _ => Err("give a width and a height of at least 1, as in 1280x800".into()),
    }
}

/// Puts in `view` where no command is named. A word that looks like a mistyped command is left for
/// clap to correct.
pub fn with_default_command(mut words: Vec<OsString>) -> Vec<OsString> {
    let command = Arguments::command();
    let names = || {
        command
            .get_subcommands()
            .map(clap::Command::get_name)
            .chain(["help"])
    };
    let global = |word: &str| {
        let name = word.strip_prefix("--")?.split('=').next();
        command.get_arguments().find(|flag| flag.get_long() == name)
    };
    let mut rest = words.iter().skip(1).map(|word| word.to_string_lossy());
    let is_named = loop {
        match rest.next().as_deref() {
            Some(word) if let Some(flag) = global(word) => {
                if flag.get_action().takes_values() && !word.contains('=') {
                    rest.next();
                }
            }
            Some("-h" | "--help" | "-V" | "--version") => break true,
            Some(word) if names().any(|name| name == word) => break true,
            Some(word) => {
                let is_bare = !word.contains(['.', '/', '\\', '-']) && !Path::new(word).exists();
                break is_bare && keyword::nearest(word, names()).is_some();
            }
            None => break false,
        }
    };
    if !is_named {
        words.insert(words.len().min(1), "view".into());
    }
    words
}

//! STEP (AP214): the exact surfaces as faces that share their edges. A closed piece is a solid.

use super::numbers::real;
use crate::geometry::{BezierCurve, BezierSurface, Side};
use crate::mesh::{Outlines, Weld};
use crate::scene::{Model, Units};
use crate::seam::{Border, Coverage};
use crate::union_find::UnionFind;
use glam::DVec3;
use std::collections::HashMap;
use std::fmt::Display;
use std::io::{self, Write};

/// Text in printable ASCII. Everything else, quotes and backslashes too, is written by its UTF-16 code.
pub fn escape(text: &str) -> String {
    let one = |c: char| match c {
        ' '..='~' if !matches!(c, '\'' | '\\') => c.to_string(),
        _ => format!(
            "\\X2\\{}\\X0\\",
            c.encode_utf16(&mut [0; 2])
                .iter()
                .map(|unit| format!("{unit:04X}"))
                .collect::<String>()
        ),
    };
    text.chars().map(one).collect()
}

/// The inverse of [`escape`].
pub fn unescape(text: &str) -> String {
    let mut parts = text.split("\\X2\\");
    let first = parts.next().unwrap_or("").to_owned();
    parts.fold(first, |out, part| {
        let decoded = part.split_once("\\X0\\").and_then(|(codes, rest)| {
            let units = (0..codes.len())
                .step_by(4)
                .map(|k| u16::from_str_radix(codes.get(k..k + 4)?, 16).ok());
            Some(String::from_utf16(&units.collect::<Option<Vec<_>>>()?).ok()? + rest)
        });
        out + &decoded.unwrap_or_else(|| format!("\\X2\\{part}"))
    })
}

#[derive(Clone, Copy)]
struct Id(usize);

impl Display for Id {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "#{}", self.0)
    }
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    format!(
        "({})",
        items
            .into_iter()
            .map(|item| item.to_string())
            .collect::<Vec<_>>()
            .join(",")
    )
}

fn logical(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    count: usize,
}

impl Writer<'_> {
    fn add(&mut self, entity: impl Display) -> io::Result<Id> {
        self.count += 1;
        writeln!(self.out, "#{}={entity};", self.count)?;
        Ok(Id(self.count))
    }

    fn point(&mut self, point: DVec3) -> io::Result<Id> {
        self.add(format!(
            "CARTESIAN_POINT('',{})",
            list(point.to_array().map(real))
        ))
    }

    fn curve(&mut self, name: &str, path: &BezierCurve) -> io::Result<Id> {
        let points = list(
            path.positions()
                .map(|point| self.point(point))
                .collect::<io::Result<Vec<_>>>()?,
        );
        let (degree, order) = (path.degree(), path.degree() + 1);
        let (body, knots) = (
            format!("{degree},{points},.UNSPECIFIED.,.F.,.F."),
            format!("({order},{order}),(0.,1.),.UNSPECIFIED."),
        );
        if path
            .points
            .iter()
            .all(|point| (point.w / path.points[0].w - 1.0).abs() < 1e-14)
        {
            return self.add(format!(
                "B_SPLINE_CURVE_WITH_KNOTS('{name}',{body},{knots})"
            ));
        }
        let weights = list(
            path.points
                .iter()
                .map(|point| real(point.w / path.points[0].w)),
        );
        self.add(format!(
            "(BOUNDED_CURVE() B_SPLINE_CURVE({body}) B_SPLINE_CURVE_WITH_KNOTS({knots}) CURVE() \
             GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_CURVE({weights}) REPRESENTATION_ITEM('{name}'))"
        ))
    }

    fn surface(&mut self, name: &str, net: &BezierSurface) -> io::Result<Id> {
        let [m, n] = net.degrees;
        let points = net
            .positions()
            .map(|point| self.point(point))
            .collect::<io::Result<Vec<_>>>()?;
        let body = format!(
            "{m},{n},{},.UNSPECIFIED.,.F.,.F.,.F.",
            list(points.chunks(n + 1).map(list))
        );
        let knots = format!(
            "({0},{0}),({1},{1}),(0.,1.),(0.,1.),.UNSPECIFIED.",
            m + 1,
            n + 1
        );
        if !net.is_rational() {
            return self.add(format!(
                "B_SPLINE_SURFACE_WITH_KNOTS('{name}',{body},{knots})"
            ));
        }
        let weights = list(
            net.points
                .chunks(n + 1)
                .map(|row| list(row.iter().map(|point| real(point.w / net.points[0].w)))),
        );
        self.add(format!(
            "(BOUNDED_SURFACE() B_SPLINE_SURFACE({body}) B_SPLINE_SURFACE_WITH_KNOTS({knots}) GEOMETRIC_REPRESENTATION_ITEM() \
             RATIONAL_B_SPLINE_SURFACE({weights}) REPRESENTATION_ITEM('{name}') SURFACE())"
        ))
    }

    fn context(&mut self, units: Units, uncertainty: f64) -> io::Result<Id> {
        let prefix = match units {
            Units::Centimetre => ".CENTI.",
            Units::Metre => "$",
            Units::Millimetre | Units::Inch => ".MILLI.",
        };
        let mut length = self.add(format!(
            "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))"
        ))?;
        if units == Units::Inch {
            let measure = self.add(format!(
                "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{length})"
            ))?;
            let exponents = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")?;
            length = self.add(format!(
                "(CONVERSION_BASED_UNIT('INCH',{measure}) LENGTH_UNIT() NAMED_UNIT({exponents}))"
            ))?;
        }
        let angle = self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")?;
        let solid = self.add("(NAMED_UNIT(*) SI_UNIT($,.STERADIAN.) SOLID_ANGLE_UNIT())")?;
        let uncertainty = self.add(format!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            real(uncertainty)
        ))?;
        self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty})) \
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid})) REPRESENTATION_CONTEXT('',''))"
        ))
    }

    /// The product that the shape belongs to.
    fn product(&mut self, name: &str, shape: Id) -> io::Result<()> {
        let application = self
            .add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")?;
        self.add(format!(
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
        ))?;
        let context = self.add(format!("PRODUCT_CONTEXT('',{application},'mechanical')"))?;
        let product = self.add(format!("PRODUCT('{name}','{name}','',({context}))"))?;
        self.add(format!(
            "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"
        ))?;
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"))?;
        let stage = self.add(format!(
            "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"
        ))?;
        let definition = self.add(format!(
            "PRODUCT_DEFINITION('design','',{formation},{stage})"
        ))?;
        let property = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"))?;
        self.add(format!(
            "SHAPE_DEFINITION_REPRESENTATION({property},{shape})"
        ))
        .map(drop)
    }
}

/// The vertices and edges that faces share.
struct Topology<'a> {
    outlines: Outlines,
    welds: &'a [Weld],
    poles: Vec<[bool; 4]>,
    vertices: HashMap<usize, Id>,
    /// For each weld, its edge and the side whose direction that has.
    edges: HashMap<usize, (Id, Border)>,
}

impl Topology<'_> {
    fn vertex(&mut self, w: &mut Writer, node: usize) -> io::Result<Id> {
        if let Some(&id) = self.vertices.get(&node) {
            return Ok(id);
        }
        let point = w.point(self.outlines.places[node])?;
        let id = w.add(format!("VERTEX_POINT('',{point})"))?;
        self.vertices.insert(node, id);
        Ok(id)
    }

    /// A patch's boundary, anticlockwise in its domain, and whether all of it is shared. A pole has no edge.
    fn boundary(&mut self, w: &mut Writer, patch: usize) -> io::Result<(Vec<Id>, bool)> {
        let (mut uses, mut sealed) = (Vec::new(), true);
        let poles = self.poles[patch];
        for edge in Side::LOOP.into_iter().filter(|&edge| !poles[edge as usize]) {
            let (side, first) = (Border { patch, side: edge }, uses.len());
            for pair in self.outlines.stops[patch][edge as usize].clone().windows(2) {
                let weld = (pair[0].welds.0 == 1).then_some(pair[0].welds.1);
                sealed &= weld.is_some();
                let (id, along) = match weld
                    .and_then(|k| Some((self.edges.get(&k)?, self.welds[k].contact)))
                {
                    Some((&(id, owner), contact)) => (id, owner == side || !contact.is_reversed()),
                    None => {
                        let (from, to) =
                            (self.vertex(w, pair[0].node)?, self.vertex(w, pair[1].node)?);
                        let curve = w.curve(
                            "",
                            &self.outlines.paths[patch][edge as usize]
                                .segment([pair[0].t, pair[1].t]),
                        )?;
                        let id = w.add(format!("EDGE_CURVE('',{from},{to},{curve},.T.)"))?;
                        self.edges.extend(weld.map(|k| (k, (id, side))));
                        (id, true)
                    }
                };
                uses.push(w.add(format!(
                    "ORIENTED_EDGE('',*,*,{id},{})",
                    logical(along == edge.runs_forward())
                ))?);
            }
            if !edge.runs_forward() {
                uses[first..].reverse();
            }
        }
        Ok((uses, sealed))
    }
}

pub fn write(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let (scene, surfaces) = (&model.scene, model.surfaces());
    let title = escape(scene.title.as_deref().unwrap_or("scene"));
    // A fixed date keeps the bytes the same from run to run.
    writeln!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('Exact surfaces'),'2;1');\n\
         FILE_NAME('{title}','2000-01-01T00:00:00',(''),(''),'Seamline','Seamline','');\n\
         FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;"
    )?;
    let w = &mut Writer { out, count: 0 };

    // A shell has two faces at an edge, which agree on their outside.
    let mut welds = surfaces.welds(f64::INFINITY);
    let coverage = Coverage::new(
        surfaces.patches.len(),
        &welds.iter().map(|weld| weld.contact).collect::<Vec<_>>(),
    );
    welds.retain(|weld| {
        surfaces.winds_alike(&weld.contact)
            && weld
                .contact
                .borders
                .iter()
                .all(|&side| !coverage.is_branching(side))
    });
    let (nets, poles): (Vec<_>, _) = (
        surfaces
            .patches
            .iter()
            .map(|patch| patch.bezier_form())
            .collect(),
        surfaces.poles(f64::INFINITY),
    );
    let outlines = Outlines::new(
        &surfaces.patches,
        &nets,
        &vec![[vec![0.0, 1.0], vec![0.0, 1.0]]; nets.len()],
        &poles,
        &welds,
    );
    let mut topology = Topology {
        outlines,
        welds: &welds,
        poles,
        vertices: HashMap::new(),
        edges: HashMap::new(),
    };
    let mut pieces = UnionFind::new(nets.len());
    welds
        .iter()
        .for_each(|weld| pieces.join(weld.contact.borders[0].patch, weld.contact.borders[1].patch));

    let (mut solids, mut sheets, mut curves) = (Vec::new(), Vec::new(), Vec::new());
    for members in pieces.sets() {
        let (mut faces, mut closed) = (Vec::new(), true);
        for &k in members.iter().filter(|&&k| !scene.is_construction(k)) {
            let name = escape(&scene.elements[k].name);
            if surfaces.patches[k].is_curve() {
                curves.push(w.curve(&name, &nets[k].side_curve(Side::V0))?);
                continue;
            }
            let (uses, sealed) = topology.boundary(w, k)?;
            closed &= sealed;
            if !uses.is_empty() {
                let (surface, sense) = (w.surface(&name, &nets[k])?, logical(!model.flips[k]));
                let boundary = w.add(format!("EDGE_LOOP('',{})", list(uses)))?;
                let bound = w.add(format!("FACE_OUTER_BOUND('',{boundary},{sense})"))?;
                faces.push(w.add(format!(
                    "ADVANCED_FACE('{name}',({bound}),{surface},{sense})"
                ))?);
            }
        }
        if faces.is_empty() {
            continue;
        }
        let shell = w.add(format!(
            "{}_SHELL('',{})",
            if closed { "CLOSED" } else { "OPEN" },
            list(faces)
        ))?;
        match closed {
            true => solids.push(w.add(format!("MANIFOLD_SOLID_BREP('{title}',{shell})"))?),
            false => sheets.push(w.add(format!("SHELL_BASED_SURFACE_MODEL('{title}',({shell}))"))?),
        }
    }
    let wires = if curves.is_empty() {
        Vec::new()
    } else {
        vec![w.add(format!("GEOMETRIC_CURVE_SET('',{})", list(curves)))?]
    };

    let widest = welds
        .iter()
        .map(|weld| 2.0 * weld.gap)
        .fold(1e-8 * model.tolerance.size, f64::max);
    let context = w.context(scene.units.unwrap_or(Units::Millimetre), widest)?;
    let origin = w.point(DVec3::ZERO)?;
    let placement = w.add(format!("AXIS2_PLACEMENT_3D('',{origin},$,$)"))?;
    let shape = w.add(format!(
        "SHAPE_REPRESENTATION('{title}',({placement}),{context})"
    ))?;
    for (kind, items) in [
        ("ADVANCED_BREP", solids),
        ("MANIFOLD_SURFACE", sheets),
        ("GEOMETRICALLY_BOUNDED_WIREFRAME", wires),
    ] {
        if !items.is_empty() {
            let part = w.add(format!(
                "{kind}_SHAPE_REPRESENTATION('',{},{context})",
                list(items)
            ))?;
            w.add(format!(
                "SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},{part})"
            ))?;
        }
    }
    w.product(&title, shape)?;
    writeln!(w.out, "ENDSEC;\nEND-ISO-10303-21;")
}

//! Writes STEP files by hand, in the ways of several writers. It shares nothing with the product.

use glam::{DAffine3, DVec2, DVec3};
use std::fmt::Display;

pub const MILLIMETRE: &str = "(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.))";

/// The reference to an entity.
pub type Id = String;

/// How a writer puts things.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    /// Each round face has an edge that it uses twice.
    pub seam_edges: bool,
    pub vertex_loops: bool,
    pub degrees: bool,
    /// Every edge runs against its curve.
    pub against_curves: bool,
    pub trimmed_curves: bool,
    /// Every bound is marked as outer.
    pub all_outer: bool,
    /// Round faces are surfaces of revolution.
    pub revolves: bool,
}

/// A corner of a profile, as radius and height, and the centre of the arc that leads to it, if any.
/// Arcs run anticlockwise, and the solid is on the left.
pub type Corner = ([f64; 2], Option<[f64; 2]>);

#[derive(Default)]
pub struct Step {
    pub lines: Vec<String>,
    pub habits: Habits,
    /// Where all geometry is put.
    pub frame: DAffine3,
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    format!("({})", items.join(","))
}

fn logical(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

fn triple(vector: DVec3) -> String {
    list(vector.to_array().map(|x| format!("{x:?}")))
}

fn in_space(point: DVec2) -> DVec3 {
    DVec3::new(point.x, 0.0, point.y)
}

impl Step {
    pub fn add(&mut self, entity: impl Display) -> Id {
        let id = format!("#{}", self.lines.len() + 1);
        self.lines.push(format!("{id}={entity};"));
        id
    }

    pub fn point(&mut self, point: impl Into<DVec3>) -> Id {
        self.add(format!(
            "CARTESIAN_POINT('',{})",
            triple(self.frame.transform_point3(point.into()))
        ))
    }

    pub fn direction(&mut self, direction: DVec3) -> Id {
        self.add(format!(
            "DIRECTION('',{})",
            triple(self.frame.transform_vector3(direction))
        ))
    }

    /// The usual axes are left out.
    pub fn placement(&mut self, origin: impl Into<DVec3>, z: DVec3, x: DVec3) -> Id {
        let origin = self.point(origin);
        let is_usual = self.frame == DAffine3::IDENTITY && [z, x] == [DVec3::Z, DVec3::X];
        let [z, x] = [z, x].map(|axis| {
            if is_usual {
                "$".into()
            } else {
                self.direction(axis)
            }
        });
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    pub fn upright(&mut self, height: f64) -> Id {
        self.placement([0.0, 0.0, height], DVec3::Z, DVec3::X)
    }

    pub fn vertex(&mut self, point: impl Into<DVec3>) -> Id {
        let point = self.point(point);
        self.add(format!("VERTEX_POINT('',{point})"))
    }

    pub fn line(&mut self, from: DVec3, to: DVec3) -> Id {
        let [point, direction] = [self.point(from), self.direction((to - from).normalize())];
        let vector = self.add(format!("VECTOR('',{direction},2.)"));
        self.add(format!("LINE('',{point},{vector})"))
    }

    pub fn circle(&mut self, centre: impl Into<DVec3>, axis: DVec3, radius: f64) -> Id {
        let placement = self.placement(centre, axis, axis.any_orthonormal_vector());
        self.add(format!("CIRCLE('',{placement},{radius:?})"))
    }

    pub fn edge(&mut self, [from, to]: [&Id; 2], mut curve: Id, with_curve: bool) -> Id {
        if self.habits.trimmed_curves {
            curve = self.add(format!("TRIMMED_CURVE('',{curve},(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(1.)),.T.,.PARAMETER.)"));
        }
        self.add(format!(
            "EDGE_CURVE('',{from},{to},{curve},{})",
            logical(with_curve)
        ))
    }

    /// An edge all the way round a circle, anticlockwise about its axis.
    pub fn ring(&mut self, vertex: &Id, centre: impl Into<DVec3>, axis: DVec3, radius: f64) -> Id {
        let with_curve = !self.habits.against_curves;
        let circle = self.circle(centre, if with_curve { axis } else { -axis }, radius);
        self.edge([vertex; 2], circle, with_curve)
    }

    pub fn edge_loop(&mut self, uses: &[(&Id, bool)]) -> Id {
        let oriented = |&(edge, sense): &(&Id, bool)| {
            self.add(format!("ORIENTED_EDGE('',*,*,{edge},{})", logical(sense)))
        };
        let uses = list(uses.iter().map(oriented));
        self.add(format!("EDGE_LOOP('',{uses})"))
    }

    pub fn face(&mut self, loops: &[Id], surface: &Id, sense: bool) -> Id {
        let kind = if self.habits.all_outer {
            "FACE_OUTER_BOUND"
        } else {
            "FACE_BOUND"
        };
        let bounds = list(
            loops
                .iter()
                .map(|chain| self.add(format!("{kind}('',{chain},.T.)"))),
        );
        self.add(format!(
            "ADVANCED_FACE('NONE',{bounds},{surface},{})",
            logical(sense)
        ))
    }

    pub fn plane(&mut self, origin: impl Into<DVec3>, normal: DVec3) -> Id {
        let placement = self.placement(origin, normal, normal.any_orthonormal_vector());
        self.add(format!("PLANE('',{placement})"))
    }

    /// The curve of one stretch of a profile.
    fn meridian(&mut self, [from, to]: [DVec2; 2], centre: Option<DVec2>) -> Id {
        match centre {
            Some(centre) => self.circle(in_space(centre), DVec3::NEG_Y, from.distance(centre)),
            None => self.line(in_space(from), in_space(to)),
        }
    }

    /// The surface that one stretch of a profile makes, and whether its normal points out.
    fn turned(&mut self, [from, to]: [DVec2; 2], centre: Option<DVec2>) -> (Id, bool) {
        if self.habits.revolves && (from.y != to.y || centre.is_some()) {
            let mut profile = self.meridian([from, to], centre);
            // A whole circle about the axis would cover its sphere twice, once inside out.
            if centre.is_some_and(|centre| centre.x == 0.0) {
                let [from, to] = [from, to].map(|end| self.point(in_space(end)));
                profile = self.add(format!(
                    "TRIMMED_CURVE('',{profile},({from}),({to}),.T.,.CARTESIAN.)"
                ));
            }
            let (origin, axis) = (self.point(DVec3::ZERO), self.direction(DVec3::Z));
            let axis = self.add(format!("AXIS1_PLACEMENT('',{origin},{axis})"));
            return (
                self.add(format!("SURFACE_OF_REVOLUTION('',{profile},{axis})")),
                true,
            );
        }
        let at = self.upright(centre.map_or(to.y, |centre| centre.y));
        let slope = (to.x - from.x) / (to.y - from.y);
        let (surface, sense) = match centre.map(|centre| (centre.x, from.distance(centre))) {
            Some((0.0, radius)) => (format!("SPHERICAL_SURFACE('',{at},{radius:?})"), true),
            Some((major, minor)) => (
                format!("TOROIDAL_SURFACE('',{at},{major:?},{minor:?})"),
                true,
            ),
            None if from.y == to.y => (format!("PLANE('',{at})"), to.x < from.x),
            None if slope == 0.0 => (
                format!("CYLINDRICAL_SURFACE('',{at},{:?})", to.x),
                to.y > from.y,
            ),
            None => {
                let at = self.placement([0.0, 0.0, to.y], DVec3::Z * slope.signum(), DVec3::X);
                let angle = slope.abs().atan();
                let angle = if self.habits.degrees {
                    angle.to_degrees()
                } else {
                    angle
                };
                (
                    format!("CONICAL_SURFACE('',{at},{:?},{angle:?})", to.x),
                    to.y > from.y,
                )
            }
        };
        (self.add(surface), sense)
    }

    /// The faces of a profile that is turned about z.
    pub fn lathe(&mut self, profile: &[Corner]) -> Vec<Id> {
        let is_ring = profile[0].0 == profile[profile.len() - 1].0;
        let mut rims: Vec<(Id, Option<Id>)> = Vec::new();
        for &([radius, height], _) in &profile[..profile.len() - usize::from(is_ring)] {
            let vertex = self.vertex([radius, 0.0, height]);
            let rim =
                (radius > 0.0).then(|| self.ring(&vertex, [0.0, 0.0, height], DVec3::Z, radius));
            rims.push((vertex, rim));
        }
        let face = |k: usize| {
            let (ends, centre) = (
                [profile[k].0, profile[k + 1].0].map(DVec2::from),
                profile[k + 1].1.map(DVec2::from),
            );
            let [(start, lower), (end, upper)] = [&rims[k], &rims[(k + 1) % rims.len()]];
            let (surface, sense) = self.turned(ends, centre);
            let rims = [
                lower.as_ref().map(|rim| (rim, true)),
                upper.as_ref().map(|rim| (rim, false)),
            ];
            let is_flat = centre.is_none() && ends[0].y == ends[1].y;
            if self.habits.seam_edges && !is_flat {
                let curve = self.meridian(ends, centre);
                let seam = self.edge([start, end], curve, true);
                let uses = [rims[0], Some((&seam, true)), rims[1], Some((&seam, false))];
                let chain = self.edge_loop(&Vec::from_iter(uses.into_iter().flatten()));
                return self.face(&[chain], &surface, sense);
            }
            let mut loops = Vec::new();
            for (rim, vertex) in rims.into_iter().zip([start, end]) {
                loops.extend(match rim {
                    Some(rim) => Some(self.edge_loop(&[rim])),
                    None => (self.habits.vertex_loops && !is_flat)
                        .then(|| self.add(format!("VERTEX_LOOP('',{vertex})"))),
                });
            }
            self.face(&loops, &surface, sense)
        };
        (0..profile.len() - 1).map(face).collect()
    }

    pub fn shell(&mut self, faces: &[Id]) -> Id {
        self.add(format!("CLOSED_SHELL('',{})", list(faces)))
    }

    pub fn solid(&mut self, faces: &[Id]) -> Id {
        let shell = self.shell(faces);
        self.add(format!("MANIFOLD_SOLID_BREP('',{shell})"))
    }

    /// A product whose items are in a unit of length. Returns its definition and its representation.
    pub fn product(&mut self, name: &str, items: &[Id], length: &str) -> [Id; 2] {
        let length = self.add(length);
        let mut angle = self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))");
        if self.habits.degrees {
            let measure = self.add(format!(
                "PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE(0.01745),{angle})"
            ));
            angle = self.add(format!(
                "(CONVERSION_BASED_UNIT('DEGREE',{measure}) NAMED_UNIT(*) PLANE_ANGLE_UNIT())"
            ));
        }
        let uncertainty = self.add(format!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-07),{length},'','')"
        ));
        let context = self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty})) \
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle})) REPRESENTATION_CONTEXT('',''))"
        ));
        let shape = self.add(format!(
            "SHAPE_REPRESENTATION('',{},{context})",
            list(items)
        ));
        let product = self.add(format!("PRODUCT('','{name}','',())"));
        let formation = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let definition = self.add(format!("PRODUCT_DEFINITION('','',{formation},$)"));
        let property = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
        self.add(format!(
            "SHAPE_DEFINITION_REPRESENTATION({property},{shape})"
        ));
        [definition, shape]
    }

    pub fn text(&self) -> String {
        let data = self.lines.join("\n");
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('X'));\nFILE_NAME('a;\n#1=b');\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
        )
    }

    /// The file of one part in millimetres.
    pub fn part(mut self, items: &[Id]) -> String {
        self.product("part", items, MILLIMETRE);
        self.text()
    }

    /// The file of one turned solid.
    pub fn turned_part(mut self, profile: &[Corner]) -> String {
        let faces = self.lathe(profile);
        let solid = self.solid(&faces);
        self.part(&[solid])
    }
}

/// The profile of a cylinder that stands on z = 0.
pub fn can(radius: f64, height: f64) -> [Corner; 4] {
    [[0.0, 0.0], [radius, 0.0], [radius, height], [0.0, height]].map(|corner| (corner, None))
}

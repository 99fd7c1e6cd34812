//! Writes numbered STEP entities: geometry, units, products and colours.

use super::units::GAP_TOLERANCE;
use crate::formats::text::numbers::real;
use crate::geometry::{Axis, BSpline, Knots};
use crate::scene::Units;
use crate::style::Paint;
use glam::{DAffine3, DVec3};
use std::collections::HashMap;
use std::fmt::{self, Display};
use std::io::{self, Write};

/// The name of the relationship between an oriented edge and the curve that its face had before the
/// edge was sewn. Other programs pass it by, and Seamline measures along it as it did before.
pub const OWN_CURVE: &str = "Seamline curve of the face";

/// An application protocol.
#[derive(Clone, Copy)]
pub struct Schema {
    /// As a file's header has it.
    pub name: &'static str,
    purpose: &'static str,
    /// Its short name and its year.
    edition: &'static str,
}

impl Schema {
    pub const AP214: Self = Self {
        name: "AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }",
        purpose: "core data for automotive mechanical design processes",
        edition: "'automotive_design',2000",
    };
    /// It alone has triangles.
    pub const AP242: Self = Self {
        name: "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF { 1 0 10303 442 1 1 4 }",
        purpose: "managed model based 3d engineering",
        edition: "'ap242_managed_model_based_3d_engineering',2014",
    };
}

/// The number of an entity that was written.
#[derive(Clone, Copy)]
pub struct Id(usize);

impl Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

/// `(a,b,c)`.
pub fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    format!("({})", items.join(","))
}

/// `.T.` or `.F.`.
pub fn logical(value: bool) -> &'static str {
    if value { ".T." } else { ".F." }
}

/// The list of multiplicities, and the list of distinct knots.
fn knot_lists(knots: &Knots) -> [String; 2] {
    let runs = || knots.values().chunk_by(|a, b| a == b);
    [
        list(runs().map(<[f64]>::len)),
        list(runs().map(|run| real(run[0]))),
    ]
}

/// The data section of a file. Names must already be escaped.
pub struct Writer<'a> {
    out: &'a mut dyn Write,
    count: usize,
    /// What takes the geometry that it is given to the coordinates that are written. It keeps angles.
    pub transform: DAffine3,
    /// The style of each colour so far, and the items that have one.
    styles: HashMap<Paint, Id>,
    styled: Vec<Id>,
    /// The context of the curves in parameters, once there is one.
    plane: Option<Id>,
}

impl<'a> Writer<'a> {
    /// A section with no entity yet.
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self {
            out,
            count: 0,
            transform: DAffine3::IDENTITY,
            styles: HashMap::new(),
            styled: Vec::new(),
            plane: None,
        }
    }

    /// Any entity.
    pub fn add(&mut self, entity: impl Display) -> io::Result<Id> {
        self.count += 1;
        writeln!(self.out, "#{}={entity};", self.count)?;
        Ok(Id(self.count))
    }

    /// The coordinates of a point, as they are to stand in an entity.
    pub fn coordinates(&self, point: DVec3) -> String {
        list(self.transform.transform_point3(point).to_array().map(real))
    }

    /// A point.
    pub fn point(&mut self, point: DVec3) -> io::Result<Id> {
        self.add(format!("CARTESIAN_POINT('',{})", self.coordinates(point)))
    }

    /// A length, as it is to stand in an entity.
    pub fn length(&self, length: f64) -> String {
        real(length * self.transform.matrix3.x_axis.length())
    }

    /// A direction.
    pub fn direction(&mut self, direction: DVec3) -> io::Result<Id> {
        self.add(format!(
            "DIRECTION('',{})",
            list(
                self.transform
                    .transform_vector3(direction)
                    .normalize()
                    .to_array()
                    .map(real)
            )
        ))
    }

    /// The placement of a frame.
    pub fn placement(&mut self, frame: &DAffine3) -> io::Result<Id> {
        let origin = self.point(frame.translation)?;
        let [z, x] = [self.direction(frame.z_axis)?, self.direction(frame.x_axis)?];
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    fn control_points(&mut self, spline: &BSpline) -> io::Result<Vec<Id>> {
        spline
            .points()
            .iter()
            .map(|&point| self.point(point))
            .collect()
    }

    /// A curve in the parameters of a surface. It is not rational, and its own parameter is stretched
    /// to end at `end`.
    pub fn pcurve(&mut self, surface: Id, curve: &BSpline, end: f64) -> io::Result<Id> {
        let plane = match self.plane {
            Some(plane) => plane,
            None => self.add(
                "(GEOMETRIC_REPRESENTATION_CONTEXT(2) PARAMETRIC_REPRESENTATION_CONTEXT() REPRESENTATION_CONTEXT('2D SPACE',''))",
            )?,
        };
        self.plane = Some(plane);
        let point = |uv: &DVec3| {
            self.add(format!(
                "CARTESIAN_POINT('',({},{}))",
                real(uv.x),
                real(uv.y)
            ))
        };
        let points = list(
            curve
                .points()
                .iter()
                .map(point)
                .collect::<io::Result<Vec<_>>>()?,
        );
        let knots = curve.knots(Axis::U);
        let inner = Vec::from_iter(knots.inner().iter().map(|knot| knot * end));
        let [repeats, values] = knot_lists(&Knots::over(knots.degree(), [0.0, end], &inner));
        let curve = self.add(format!(
            "B_SPLINE_CURVE_WITH_KNOTS('',{},{points},.UNSPECIFIED.,.F.,.F.,{repeats},{values},.UNSPECIFIED.)",
            knots.degree()
        ))?;
        let definition = self.add(format!("DEFINITIONAL_REPRESENTATION('',({curve}),{plane})"))?;
        self.add(format!("PCURVE('',{surface},{definition})"))
    }

    /// A B-spline curve.
    pub fn curve(&mut self, name: &str, curve: &BSpline) -> io::Result<Id> {
        let points = list(self.control_points(curve)?);
        let body = format!(
            "{},{points},.UNSPECIFIED.,.F.,.F.",
            curve.degrees()[Axis::U]
        );
        let [repeats, values] = knot_lists(curve.knots(Axis::U));
        let knots = format!("{repeats},{values},.UNSPECIFIED.");
        if !curve.is_rational() {
            return self.add(format!(
                "B_SPLINE_CURVE_WITH_KNOTS('{name}',{body},{knots})"
            ));
        }
        let weights = list(curve.weights().iter().copied().map(real));
        self.add(format!(
            "(BOUNDED_CURVE() B_SPLINE_CURVE({body}) B_SPLINE_CURVE_WITH_KNOTS({knots}) CURVE() \
             GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_CURVE({weights}) \
             REPRESENTATION_ITEM('{name}'))"
        ))
    }

    /// A B-spline surface.
    pub fn surface(&mut self, name: &str, surface: &BSpline) -> io::Result<Id> {
        let [rows, columns] = surface.point_counts();
        let net = |entry: &dyn Fn(usize) -> String| {
            let row = |i: usize| list((0..columns).map(|j| entry(surface.index([i, j]))));
            list((0..rows).map(row))
        };
        let points = self.control_points(surface)?;
        let points = net(&|k| points[k].to_string());
        let [m, n] = surface.degrees();
        let body = format!("{m},{n},{points},.UNSPECIFIED.,.F.,.F.,.F.");
        let [[u_repeats, u_values], [v_repeats, v_values]] =
            Axis::each(|axis| knot_lists(surface.knots(axis)));
        let knots = format!("{u_repeats},{v_repeats},{u_values},{v_values},.UNSPECIFIED.");
        if !surface.is_rational() {
            return self.add(format!(
                "B_SPLINE_SURFACE_WITH_KNOTS('{name}',{body},{knots})"
            ));
        }
        let weights = net(&|k| real(surface.weights()[k]));
        self.add(format!(
            "(BOUNDED_SURFACE() B_SPLINE_SURFACE({body}) B_SPLINE_SURFACE_WITH_KNOTS({knots}) \
             GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_SURFACE({weights}) \
             REPRESENTATION_ITEM('{name}') SURFACE())"
        ))
    }

    /// The units, and the gap tolerance as the distance within which points are one.
    pub fn context(&mut self, units: Units, uncertainty: f64) -> io::Result<Id> {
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
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},\
             'distance_accuracy_value','{GAP_TOLERANCE}')",
            real(uncertainty)
        ))?;
        self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3) \
             GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty})) \
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid})) \
             REPRESENTATION_CONTEXT('',''))"
        ))
    }

    /// The product that a shape belongs to. Returns its definition.
    pub fn product(&mut self, name: &str, shape: Id, schema: Schema) -> io::Result<Id> {
        let application = self.add(format!("APPLICATION_CONTEXT('{}')", schema.purpose))?;
        self.add(format!(
            "APPLICATION_PROTOCOL_DEFINITION('international standard',{},{application})",
            schema.edition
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
        ))?;
        Ok(definition)
    }

    /// Places one product in another. Each is given by its definition, its shape, and the placement
    /// in that which is to lie on the other's. Returns the property that is its shape there.
    pub fn occurrence(&mut self, name: &str, [inner, outer]: [[Id; 3]; 2]) -> io::Result<Id> {
        let usage = self.add(format!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{}','{name}','',{},{},$)",
            self.count + 1,
            outer[0],
            inner[0]
        ))?;
        let property = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"))?;
        let transform = self.add(format!(
            "ITEM_DEFINED_TRANSFORMATION('','',{},{})",
            inner[2], outer[2]
        ))?;
        let relationship = self.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{}) \
             REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({transform}) \
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            inner[1], outer[1]
        ))?;
        self.add(format!(
            "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relationship},{property})"
        ))?;
        Ok(property)
    }

    /// The style of both sides of a surface in a colour.
    fn style(&mut self, paint: Paint) -> io::Result<Id> {
        if let Some(&known) = self.styles.get(&paint) {
            return Ok(known);
        }
        let [red, green, blue] = paint.rgb().map(real);
        let colour = self.add(format!("COLOUR_RGB('',{red},{green},{blue})"))?;
        let fill = self.add(format!("FILL_AREA_STYLE_COLOUR('',{colour})"))?;
        let fill = self.add(format!("FILL_AREA_STYLE('',({fill}))"))?;
        let mut elements = vec![self.add(format!("SURFACE_STYLE_FILL_AREA({fill})"))?];
        if paint.opacity() < 1.0 {
            let clear = self.add(format!(
                "SURFACE_STYLE_TRANSPARENT({})",
                real(1.0 - paint.opacity())
            ))?;
            elements.push(self.add(format!(
                "SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{colour},({clear}))"
            ))?);
        }
        let side = self.add(format!("SURFACE_SIDE_STYLE('',{})", list(elements)))?;
        let style = self.add(format!("SURFACE_STYLE_USAGE(.BOTH.,{side})"))?;
        self.styles.insert(paint, style);
        Ok(style)
    }

    /// Gives an item a colour: everywhere, or in the one `instance` that a representation stands for.
    pub fn paint(&mut self, item: Id, paint: Paint, instance: Option<Id>) -> io::Result<()> {
        let style = self.style(paint)?;
        let assignment = self.add(match instance {
            Some(context) => format!("PRESENTATION_STYLE_BY_CONTEXT(({style}),{context})"),
            None => format!("PRESENTATION_STYLE_ASSIGNMENT(({style}))"),
        })?;
        let styled = self.add(format!("STYLED_ITEM('color',({assignment}),{item})"))?;
        self.styled.push(styled);
        Ok(())
    }

    /// Lists the items that have a colour, which readers look for in one place.
    pub fn present(&mut self, context: Id) -> io::Result<()> {
        if !self.styled.is_empty() {
            let items = list(&self.styled);
            self.add(format!(
                "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{items},{context})"
            ))?;
        }
        Ok(())
    }

    /// A shell of some faces.
    pub fn shell(&mut self, faces: Vec<Id>, is_solid: bool) -> io::Result<Id> {
        let kind = if is_solid { "CLOSED" } else { "OPEN" };
        self.add(format!("{kind}_SHELL('',{})", list(faces)))
    }

    /// A solid or a sheet, of its outer shell and any cavities. STEP has a cavity as the solid that
    /// would fill it, and turns that over as a whole.
    pub fn body(&mut self, name: &str, shells: &[Id], is_solid: bool) -> io::Result<Id> {
        let outer = shells[0];
        let turned = shells[1..]
            .iter()
            .map(|shell| self.add(format!("ORIENTED_CLOSED_SHELL('',*,{shell},.F.)")));
        let voids: Vec<_> = turned.collect::<io::Result<_>>()?;
        self.add(match (is_solid, voids.is_empty()) {
            (false, _) => format!("SHELL_BASED_SURFACE_MODEL('{name}',({outer}))"),
            (true, true) => format!("MANIFOLD_SOLID_BREP('{name}',{outer})"),
            (true, false) => format!("BREP_WITH_VOIDS('{name}',{outer},{})", list(voids)),
        })
    }
}

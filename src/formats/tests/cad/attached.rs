//! The ways in which a file may attach, place, pack and hide its geometry.

use super::assemblies::{box_of, pin, place};
use super::iges_text::Iges;
use super::step_text::{Id, MILLIMETRE, Step, can, list};
use super::{Meshed, read};
use crate::formats::{open, parse, parse_to_edit};
use crate::scene::Units;
use crate::stitch::Policy;
use glam::DVec3;
use std::f64::consts::PI;
use std::io::{Cursor, Write};
use std::path::Path;

/// A solid of volume 2π.
fn peg(step: &mut Step) -> Id {
    let faces = step.lathe(&can(1.0, 2.0));
    step.solid(&faces)
}

/// The context of the last product.
fn context(step: &Step) -> Id {
    let is_context = |line: &&String| line.contains("GEOMETRIC_REPRESENTATION_CONTEXT");
    let line = step.lines.iter().rfind(is_context).unwrap();
    line.split_once('=').unwrap().0.into()
}

#[test]
fn a_line_may_break_anywhere() {
    let text = Step::default().turned_part(&can(1.0, 2.0));
    let text = text.replace('\n', "").replace("'part'", r"'\S\'1'");
    for width in [1, 7, 72] {
        let lines = text.as_bytes().chunks(width).map(String::from_utf8_lossy);
        let meshed = Meshed::new(&Vec::from_iter(lines).join("\r\n"), "x.step");
        meshed.is_solid(2.0 * PI);
        assert_eq!(meshed.model.scene.title.as_deref(), Some("§1"));
    }
}

#[test]
fn every_prefix_of_the_metre_gives_the_true_size() {
    for (prefix, volume, units) in [
        (".MICRO.", 2e-9, Units::Millimetre),
        (".UNSET.", 2.0, Units::Metre),
    ] {
        let text = Step::default().turned_part(&can(1.0, 2.0));
        let meshed = Meshed::new(&text.replace(".MILLI.", prefix), "x.step");
        let scene = &meshed.is_solid(volume * PI).model.scene;
        assert_eq!(scene.units, Some(units));
    }
}

#[test]
fn a_packed_file_is_read_as_it_unpacks() {
    let text = Step::default().turned_part(&can(1.0, 2.0));
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    zip.start_file("peg.stp", options).unwrap();
    zip.write_all(text.as_bytes()).unwrap();
    for bytes in [gzip.finish().unwrap(), zip.finish().unwrap().into_inner()] {
        let path = Path::new("x.stpZ");
        assert_eq!(parse(&bytes, path).unwrap().scene.trimmed().len(), 3);
        assert!(parse(&bytes[..bytes.len() / 2], path).is_err());
    }
}

#[test]
fn geometry_is_found_through_an_aspect_a_bare_usage_and_a_shared_solid() {
    let mut step = Step::default();
    let [definition, _] = step.product("part", &[], MILLIMETRE);
    let (context, solid) = (context(&step), peg(&mut step));
    let shape = step.add(format!("SHAPE_REPRESENTATION('',({solid}),{context})"));
    let whole = step.add(format!("PRODUCT_DEFINITION_SHAPE('','',{definition})"));
    let aspect = step.add(format!("SHAPE_ASPECT('','',{whole},.T.)"));
    let property = step.add(format!("PROPERTY_DEFINITION('','',{aspect})"));
    step.add(format!(
        "SHAPE_DEFINITION_REPRESENTATION({property},{shape})"
    ));
    Meshed::new(&step.text(), "x.step").is_solid(2.0 * PI);

    let mut step = Step::default();
    let solid = [peg(&mut step)];
    let [a, b] = ["a", "b"].map(|name| step.product(name, &solid, MILLIMETRE));
    let whole = step.product("whole", &[], MILLIMETRE);
    let at = step.upright(10.0);
    place(&mut step, [&a, &whole], at, false);
    step.add(format!(
        "NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{},{},$)",
        whole[0], b[0]
    ));
    let meshed = Meshed::new(&step.text(), "x.step");
    let bounds = box_of(meshed.is_solid(4.0 * PI));
    assert_eq!([bounds.min.z, bounds.max.z], [0.0, 12.0]);
}

#[test]
fn a_transformation_with_no_second_axis_takes_y_for_it() {
    let mut step = Step::default();
    let [_, shape] = pin(&mut step);
    let aside = step.placement([0.0, -50.0, 0.0], DVec3::Z, DVec3::X);
    let map = step.add(format!("REPRESENTATION_MAP({aside},{shape})"));
    let (x, origin) = (step.direction(DVec3::NEG_X), step.point(DVec3::ZERO));
    let mirror = step.add(format!(
        "CARTESIAN_TRANSFORMATION_OPERATOR_3D('','','',{x},$,{origin},$,$)"
    ));
    let item = step.add(format!("MAPPED_ITEM('',{map},{mirror})"));
    assert!(box_of(&Meshed::new(&step.part(&[item]), "x.step")).min.y > 0.0);
}

#[test]
fn what_a_product_reaches_and_is_not_read_is_a_loss() {
    let mut step = Step::default();
    let at = step.upright(0.0);
    let block = step.add(format!("BLOCK('',{at},1.,1.,1.)"));
    let note =
        step.add("(ANNOTATION_OCCURRENCE() GEOMETRIC_REPRESENTATION_ITEM() STYLED_ITEM((),$))");
    let items = [
        peg(&mut step),
        note,
        step.add(format!("CSG_SOLID('',{block})")),
    ];
    assert_eq!(read(&step.part(&items), "x.step").losses.len(), 1);

    let mut step = Step::default();
    let (part, empty) = (pin(&mut step), step.product("washer", &[], MILLIMETRE));
    let whole = step.product("whole", &[], MILLIMETRE);
    for inner in [&part, &empty] {
        let at = step.upright(0.0);
        place(&mut step, [inner, &whole], at, false);
    }
    assert!(read(&step.text(), "x.step").losses[0].contains("washer"));
}

#[test]
fn a_part_is_found_in_another_file_however_that_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("parts")).unwrap();
    let mut part = Step::default();
    pin(&mut part);
    std::fs::write(folder.path().join("parts/pin.step"), part.text()).unwrap();
    let file =
        |step: &mut Step, name: &str| step.add(format!("DOCUMENT_FILE('{name}','',$,$,'',$)"));
    let located = |step: &mut Step, source: &str, name: &str| {
        let document = file(step, "F1");
        let source = step.add(format!("EXTERNAL_SOURCE(IDENTIFIER('{source}'))"));
        step.add(format!(
            "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('{name}',$,{source},({document}))"
        ));
        vec![document]
    };
    let equivalent = |step: &mut Step| {
        let file = file(step, "parts/pin.step");
        let version = step.add("PRODUCT_DEFINITION_FORMATION('','',$)");
        step.add(format!(
            "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('','',{version},$,({file}))"
        ));
        let document = step.add("DOCUMENT('','',$,$)");
        step.add(format!(
            "DOCUMENT_PRODUCT_EQUIVALENCE('equivalence',$,{document},{version})"
        ));
        vec![document]
    };
    type Way<'a> = &'a dyn Fn(&mut Step) -> Vec<Id>;
    let ways: [Way; 4] = [
        &|step| located(step, "parts/pin.step", ""),
        &|step| located(step, "parts", "pin.step"),
        &equivalent,
        &|step| vec![file(step, "parts/pin.step"), file(step, "drawing.pdf")],
    ];
    for documents in ways {
        let mut step = Step::default();
        let [part, whole] = ["outside", "whole"].map(|name| step.product(name, &[], MILLIMETRE));
        let at = step.upright(100.0);
        place(&mut step, [&part, &whole], at, false);
        for document in documents(&mut step) {
            let items = list([&part[0]]);
            step.add(format!("APPLIED_DOCUMENT_REFERENCE({document},'',{items})"));
        }
        std::fs::write(folder.path().join("whole.step"), step.text()).unwrap();
        let document = open(&folder.path().join("whole.step")).unwrap();
        assert!(document.losses.is_empty() && (document.scene.extent().max.z - 120.0).abs() < 1e-9);
    }
}

#[test]
fn what_a_file_hides_is_read_only_on_request() {
    let mut step = Step::default();
    let solids = [peg(&mut step), peg(&mut step)];
    let styled = step.add(format!("STYLED_ITEM('',(),{})", solids[1]));
    step.add(format!("INVISIBILITY(({styled}))"));

    let mut iges = Iges::default();
    let [_, hidden] = [1.0, 2.0].map(|side| iges.square(side));
    let group = iges.placed(402, 7, 0, format!("1,{hidden}"));
    iges.statuses
        .extend([(group, "01000000"), (hidden, "00020000")]);
    // This one is there only for a curve to lie on.
    let carrier = iges.square(3.0);
    iges.statuses.insert(carrier, "00010000");
    let line = iges.add(110, "1,1,0,2,2,0");
    iges.add(142, format!("0,{carrier},0,{line},2"));

    for (text, name, counts) in [
        (step.part(&solids), "x.step", [3, 6]),
        (iges.text(), "x.igs", [1, 2]),
    ] {
        let found = [false, true].map(|reads_hidden| {
            let policy = Policy {
                reads_hidden,
                ..Policy::default()
            };
            let document = parse_to_edit(text.as_bytes(), Path::new(name), &policy).unwrap();
            assert!(document.losses.is_empty());
            document.scene.products().count()
        });
        assert_eq!(found, counts, "{name}");
    }
}

#[test]
fn groups_subfigures_and_networks_place_their_members() {
    let moved = |iges: &mut Iges| iges.add(124, "1,0,0,50,0,1,0,0,0,0,1,0");
    type Way<'a> = &'a dyn Fn(&mut Iges, usize) -> usize;
    let ways: [Way; 4] = [
        &|iges, square| {
            let transform = moved(iges);
            iges.placed(402, 7, transform, format!("1,{square}"))
        },
        &|iges, square| {
            let group = iges.placed(402, 7, 0, format!("1,{square}"));
            let figure = iges.add(308, format!("0,1Hs,1,{group}"));
            iges.add(408, format!("{figure},50,0,0,1"))
        },
        &|iges, square| {
            let transform = moved(iges);
            let figure = iges.placed(308, 0, transform, format!("0,1Hs,1,{square}"));
            iges.add(408, format!("{figure},0,0,0,1"))
        },
        &|iges, square| {
            let network = iges.add(320, format!("0,1Hs,1,{square},0,,0,0"));
            iges.add(420, format!("{network},50,0,0,1,1,1,0,,0,0"))
        },
    ];
    for way in ways {
        let mut iges = Iges::default();
        let square = iges.square(2.0);
        way(&mut iges, square);
        let meshed = Meshed::new(&iges.text(), "x.igs");
        assert_eq!(box_of(meshed.has_area(4.0)).min.x, 50.0);
    }
}

#[test]
fn triangles_are_a_solid_with_no_seams_and_are_handed_on_as_triangles() {
    let mut step = Step::default();
    let points = step.add("COORDINATES_LIST('',4,((0.,0.,0.),(3.,0.,0.),(0.,3.,0.),(0.,0.,2.)))");
    let faces = [
        format!("TRIANGULATED_FACE('',{points},3,(),$,(2,3,4),((1,2,3)))"),
        format!("COMPLEX_TRIANGULATED_FACE('',{points},4,(),$,(),(),((1,2,4,3,2)))"),
    ];
    let faces = list(faces.map(|face| step.add(face)));
    let solid = step.add(format!("TESSELLATED_SOLID('',{faces},$)"));
    let first = Meshed::new(&step.part(&[solid]), "x.step");
    let text = first.exported("step");
    assert!(text.contains("TESSELLATED_SOLID") && !text.contains("ADVANCED_FACE"));
    for meshed in [first, Meshed::new(&text, "x.step")] {
        assert_eq!(meshed.is_solid(3.0).model.joints.seams.len(), 0);
    }
}

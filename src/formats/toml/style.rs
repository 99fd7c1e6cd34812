//! The keys that give colours, and those that a patch and a trimmed face have alike.

use super::entry::{Entry, Field};
use super::names::name;
use super::record::{Fields, Value, numbers, text};
use crate::formats::text::fault::Fault;
use crate::style::{Origin, Paint, Style};

pub const STYLE_KEYS: [&str; 4] = ["colour", "body", "body_colour", "origin"];

/// Red, green and blue, and an opacity unless that is 1.
pub fn paint(field: Field) -> Result<Paint, Fault> {
    let channels = field.list()?.into_iter().map(Field::number);
    let channels: Vec<f64> = channels.collect::<Result<_, _>>()?;
    let are_shares = channels.iter().all(|share| (0.0..=1.0).contains(share));
    match channels[..] {
        [red, green, blue] if are_shares => Ok(Paint::opaque([red, green, blue])),
        [red, green, blue, opacity] if are_shares => Ok(Paint::new([red, green, blue, opacity])),
        _ => Err(field.fault(
            "this is no colour",
            "give red, green and blue, and perhaps an opacity, each from 0 to 1",
        )),
    }
}

/// What [`paint`] reads.
pub fn paint_value(paint: Paint) -> Value {
    let opacity = Some(paint.opacity()).filter(|&opacity| opacity < 1.0);
    numbers(paint.rgb().into_iter().chain(opacity))
}

/// The style that an entry gives.
pub fn style(entry: &Entry) -> Result<Style, Fault> {
    Ok(Style {
        colour: entry.read("colour", paint)?,
        body: entry.read("body", name)?.map(Into::into),
        body_colour: entry.read("body_colour", paint)?,
        origin: entry.read("origin", |field| {
            field.choice(&Origin::ALL, Origin::keyword)
        })?,
    })
}

/// What [`style`] reads.
pub fn style_fields(style: &Style) -> Fields {
    let values = [
        style.colour.map(paint_value),
        style.body.as_deref().map(text),
        style.body_colour.map(paint_value),
        style.origin.map(|origin| text(origin.keyword())),
    ];
    STYLE_KEYS.into_iter().zip(values).collect()
}

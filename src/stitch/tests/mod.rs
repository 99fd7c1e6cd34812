mod cages;
mod cases;
mod keeping;
mod linear;
mod support;

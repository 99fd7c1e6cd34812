mod changes;
mod mirrors;

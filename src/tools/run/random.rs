//! The generator behind `Random`. A seed repeats its numbers, though they are not Roblox's.

use fastrand::Rng;
use mlua::{UserData, UserDataMethods};

#[derive(Clone)]
pub struct Generator(Rng);

impl Generator {
    pub fn new(seed: Option<f64>) -> Self {
        Generator(seed.map_or_else(Rng::new, |seed| Rng::with_seed(seed as i64 as u64)))
    }
}

impl UserData for Generator {
    fn add_methods<M: UserDataMethods<Self>>(methods: &mut M) {
        methods.add_method("clone", |_, generator, ()| Ok(generator.clone()));
        methods.add_method_mut("fraction", |_, generator, ()| Ok(generator.0.f64()));
        methods.add_method_mut("integer", |_, generator, (one, other): (f64, f64)| {
            let (one, other) = (one as i64, other as i64);
            Ok(generator.0.i64(one.min(other)..=one.max(other)) as f64)
        });
        methods.add_method_mut("permutation", |_, generator, count: usize| {
            let mut indices = Vec::from_iter(1..=count);
            generator.0.shuffle(&mut indices);
            Ok(indices)
        });
    }
}

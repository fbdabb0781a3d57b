//! Makes everything in `assets/` from fixed seeds: `cargo run --release --example make_assets`.

mod city;
mod noise;
mod shapes;
mod terrain_map;
mod textures;
mod valley;

use std::error::Error;
use std::fs;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let assets = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
    let textures = assets.join("textures");
    let models = assets.join("models");
    fs::create_dir_all(&textures)?;
    fs::create_dir_all(&models)?;

    let [banks, rocks, posts, trees] = valley::models();
    terrain_map::terrain_map(&[&banks, &rocks, &posts], &trees).save(textures.join("survey.png"))?;
    textures::lava_tile().save(textures.join("lava_tile.png"))?;
    textures::cloud().save(textures.join("cloud.png"))?;
    textures::cube_face().save(textures.join("cube.png"))?;
    textures::foam().save(textures.join("foam.png"))?;
    textures::ripples().save(textures.join("ripples.png"))?;
    textures::icon().save(textures.join("icon.png"))?;

    let built = [
        ("banks", banks),
        ("rocks", rocks),
        ("posts", posts),
        ("trees", trees),
        ("city", city::city()),
        ("street", city::street()),
    ];
    for (name, model) in built {
        fs::write(models.join(name).with_extension("obj"), model.to_obj())?;
    }
    fs::write(models.join("torus.obj"), shapes::torus_obj())?;
    fs::write(models.join("cube.obj"), shapes::cube_obj())?;
    fs::write(models.join("materials.mtl"), city::materials())?;
    Ok(())
}

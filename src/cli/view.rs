pub fn run(_: &super::arguments::View) -> crate::error::Result<()> {
    Ok(())
}

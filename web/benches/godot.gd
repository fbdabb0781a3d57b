extends Node
## Draws each scene that godot.js hands over, and hands back its pixels, bottom row first.


func _ready() -> void:
	RenderingServer.global_shader_parameter_add("given_time", RenderingServer.GLOBAL_VAR_TYPE_FLOAT, 0.0)
	while true:
		await get_tree().process_frame
		var job: Variant = JavaScriptBridge.eval("(() => { const job = window.job; window.job = null; return job; })()", true)
		if job is String:
			JavaScriptBridge.eval("window.finishJob('%s')" % await _draw_scene(JSON.parse_string(job)), true)


func _draw_scene(job: Dictionary) -> String:
	var scene: PackedScene = load(job.scene)
	if scene == null:
		return ""
	var viewport: SubViewport = SubViewport.new()
	viewport.size = Vector2i(job.size[0], job.size[1])
	viewport.render_target_update_mode = SubViewport.UPDATE_ALWAYS
	viewport.add_child(scene.instantiate())
	add_child(viewport)
	for time: float in job.times:
		RenderingServer.global_shader_parameter_set("given_time", time)
		await RenderingServer.frame_post_draw
	var image: Image = viewport.get_texture().get_image()
	viewport.queue_free()
	image.convert(Image.FORMAT_RGBA8)
	image.flip_y()
	return Marshalls.raw_to_base64(image.get_data())

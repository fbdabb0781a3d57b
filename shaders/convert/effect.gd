extends ColorRect
## Gives the shaders their size, the number of the frame, the mouse and the date.

var _pixels: Vector2 = Vector2.ZERO
var _frame: int = 0
## Where the mouse last was and where it was pressed, in pixels from the bottom left.
## z is negative once the button is up, and w after the first frame of the press.
var _mouse: Vector4 = Vector4.ZERO


func _ready() -> void:
	RenderingServer.frame_post_draw.connect(_end_frame)
	_process(0.0)


func _process(_delta: float) -> void:
	var pixels: Vector2 = (size * _pixel_scale()).round()
	# A resized buffer loses its contents, so the effect starts again.
	if pixels != _pixels:
		_pixels = pixels
		_frame = 0
	# UPDATE


func _gui_input(event: InputEvent) -> void:
	if event is not InputEventMouse:
		return
	var pixel: Vector2 = (Vector2(event.position.x, size.y - event.position.y) * _pixel_scale()).floor()
	if event is InputEventMouseButton and event.button_index == MOUSE_BUTTON_LEFT:
		if event.pressed:
			_mouse = Vector4(pixel.x, pixel.y, pixel.x, pixel.y)
		else:
			_mouse.z = -absf(_mouse.z)
	elif event.button_mask & MOUSE_BUTTON_MASK_LEFT:
		_mouse = Vector4(pixel.x, pixel.y, _mouse.z, _mouse.w)


func _end_frame() -> void:
	_frame += 1
	_mouse.w = -absf(_mouse.w)


func _pixel_scale() -> Vector2:
	return (get_viewport().get_final_transform() * get_global_transform_with_canvas()).get_scale().abs()


func _resolution(pixels: Vector2i) -> Vector3:
	return Vector3(pixels.x, pixels.y, 1.0)


func _date() -> Vector4:
	var now: Dictionary = Time.get_datetime_dict_from_system()
	var seconds: float = now.hour * 3600 + now.minute * 60 + now.second + fmod(Time.get_unix_time_from_system(), 1.0)
	return Vector4(now.year, now.month - 1, now.day, seconds)

using UnityEngine;

public class $CLASS : MonoBehaviour
{
    [Tooltip("The material that shows the effect. By default it is that of this object's renderer.")]
    public Material material;

    [Tooltip("The size of the buffers, in pixels.")]
    public Vector2Int size = new Vector2Int(1280, 720);

    [SerializeField]
    Shader[] bufferShaders;

    Buffer[] buffers;
    int frame;
    float unsimulatedSeconds;
    Vector4 mouse;

    /// <summary>Tells the effect where the pointer is, from 0 to 1 from the bottom left.</summary>
    public void SetPointer(Vector2 uv, bool isHeld)
    {
        Vector2 pixel = Vector2.Scale(uv, size);
        if (!isHeld)
            mouse.z = -Mathf.Abs(mouse.z);
        else if (mouse.z > 0)
            mouse = new Vector4(pixel.x, pixel.y, mouse.z, mouse.w);
        else
            mouse = new Vector4(pixel.x, pixel.y, pixel.x, pixel.y);
    }

    void Reset()
    {
        bufferShaders = new[]
        {
            $SHADERS
        };
    }

    void OnEnable()
    {
        if (bufferShaders == null || bufferShaders.Length == 0)
            Reset();
        if (material == null)
            material = GetComponent<Renderer>().material;
        frame = 0;
        buffers = new[]
        {
            $BUFFERS
        };
    }

    void OnDisable()
    {
        foreach (Buffer buffer in buffers)
            buffer.Release();
    }

    void Update()
    {
#if ENABLE_LEGACY_INPUT_MANAGER
        SetPointer(new Vector2(Input.mousePosition.x / Screen.width, Input.mousePosition.y / Screen.height), Input.GetMouseButton(0));
#endif
        // The effect takes 60 steps a second, and slows down if the game cannot keep up.
        unsimulatedSeconds = Mathf.Min(unsimulatedSeconds + Time.deltaTime, 2 / 60f);
        for (; unsimulatedSeconds >= 1 / 60f; unsimulatedSeconds -= 1 / 60f)
        {
            Step();
            frame++;
            mouse.w = -Mathf.Abs(mouse.w);
        }
    }

    void Step()
    {
        $UPDATE
    }

    static Vector4 Date()
    {
        System.DateTime now = System.DateTime.Now;
        return new Vector4(now.Year, now.Month - 1, now.Day, (float)now.TimeOfDay.TotalSeconds);
    }

    /// <summary>A pass with two targets, so that it can read the one that it drew last.</summary>
    class Buffer
    {
        public readonly Material material;
        public RenderTexture latest;
        RenderTexture spare;

        public Buffer(Shader shader, double width, double height, RenderTextureFormat format, bool hasMips)
        {
            material = new Material(shader);
            latest = CreateTarget(Mathf.Max((int)width, 1), Mathf.Max((int)height, 1), format, hasMips);
            spare = CreateTarget(latest.width, latest.height, format, hasMips);
        }

        public Vector3 Resolution => new Vector3(latest.width, latest.height, 1);

        public void Draw()
        {
            RenderTexture active = RenderTexture.active;
            Graphics.Blit(null, spare, material);
            RenderTexture.active = active;
            (latest, spare) = (spare, latest);
        }

        public void Release()
        {
            Destroy(material);
            Destroy(latest);
            Destroy(spare);
        }

        static RenderTexture CreateTarget(int width, int height, RenderTextureFormat format, bool hasMips)
        {
            var target = new RenderTexture(width, height, 0, format, RenderTextureReadWrite.Linear) { useMipMap = hasMips };
            RenderTexture active = RenderTexture.active;
            RenderTexture.active = target;
            GL.Clear(false, true, Color.clear);
            RenderTexture.active = active;
            return target;
        }
    }
}

Shader "$NAME"
{
    Properties
    {
        $PROPERTIES
    }

    SubShader
    {
        Tags { "Queue" = "$QUEUE" "PreviewType" = "Plane" }

        Pass
        {
            $STATE

            CGPROGRAM
            #pragma target 3.5
            #pragma vertex vert_img
            #pragma fragment frag
            #include "UnityCG.cginc"
            #include "$STEM.hlsl"

            float4 frag(v2f_img input) : SV_Target
            {
                $BODY
                return color;
            }
            ENDCG
        }
    }
}

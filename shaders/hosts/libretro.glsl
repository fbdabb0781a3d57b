// RetroArch compiles one file twice, and says which stage it wants.

#undef GL_ES
#define PARAMETER_UNIFORM

#ifdef FRAGMENT_STAGE_shaderscope
#define FRAGMENT
#else
#define VERTEX
#endif

build_lib_example(
  NAME two-paths
  SOURCE_FILES two-paths.cc
  LIBRARIES_TO_LINK ${libmultipath}
)

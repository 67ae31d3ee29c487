add_executable(test_kernels test_kernels.cc)
target_include_directories(test_kernels PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(test_kernels PRIVATE remezfir)

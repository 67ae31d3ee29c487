add_executable(test_kernels test_kernels.cc)
target_include_directories(test_kernels PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(test_kernels PRIVATE remezfir)

add_executable(time_kernels ${PROJECT_SOURCE_DIR}/benchmarks/kernels.cc)
target_include_directories(time_kernels PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(time_kernels PRIVATE remezfir)
# Only so that the loop that measures the peak fuses. It does no double-double arithmetic itself.
target_compile_options(time_kernels PRIVATE -ffp-contract=fast)

add_executable(test_long test_long.cc)
target_include_directories(test_long PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(test_long PRIVATE remezfir)

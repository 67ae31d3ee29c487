# The Python extension and the C++ library each get a copy, so that neither has to find the other.
add_library(block_objects OBJECT
    fir_filter.cc
    fixed_chain.cc
    fixed_fir.cc
    frame_coder.cc
    iir_cascade.cc
    live_block.cc
    noise_shaper.cc
    rate_converter.cc
    stream_block.cc
)
target_include_directories(block_objects PRIVATE ..) # for the core's private headers
target_link_libraries(block_objects PUBLIC remezfir gnuradio_runtime)
# GNU Radio's headers take far longer to compile than the blocks do, so they are read only once.
set_target_properties(block_objects PROPERTIES CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON
                      UNITY_BUILD_BATCH_SIZE 0)

add_library(gnuradio-remezfir SHARED)
target_link_libraries(gnuradio-remezfir PRIVATE block_objects)
set_target_properties(gnuradio-remezfir PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

if(SKBUILD)
    set(library_dir ${SKBUILD_DATA_DIR}/lib)
    set(include_dir ${SKBUILD_DATA_DIR}/include)
    set(include_from_package ../../../include)
    # CMake's own install has these already.
    install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/remezfir DESTINATION ${include_dir})
else()
    set(library_dir ${CMAKE_INSTALL_LIBDIR})
    set(include_dir ${CMAKE_INSTALL_INCLUDEDIR})
    file(RELATIVE_PATH include_from_package ${CMAKE_INSTALL_FULL_LIBDIR}/cmake/gnuradio-remezfir
         ${CMAKE_INSTALL_FULL_INCLUDEDIR})
endif()
set(library_file ${CMAKE_SHARED_LIBRARY_PREFIX}gnuradio-remezfir${CMAKE_SHARED_LIBRARY_SUFFIX})
configure_file(${PROJECT_SOURCE_DIR}/cmake/gnuradio-remezfirConfig.cmake.in
               gnuradio-remezfirConfig.cmake @ONLY)
install(TARGETS gnuradio-remezfir DESTINATION ${library_dir})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio DESTINATION ${include_dir})
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gnuradio-remezfirConfig.cmake
        DESTINATION ${library_dir}/cmake/gnuradio-remezfir)

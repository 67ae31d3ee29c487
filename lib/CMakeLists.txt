if(REMEZFIR_OPENMP)
    find_package(OpenMP COMPONENTS CXX)
endif()
if(REMEZFIR_OPENMP AND OpenMP_CXX_FOUND)
    set(uses_openmp ON)
else()
    set(uses_openmp OFF)
    message(WARNING "Building without OpenMP, so designs will run on one thread. GCC has OpenMP; "
                    "clang needs libomp-dev from apt, or llvm-openmp from conda.")
endif()
find_package(Threads REQUIRED)
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp)
find_path(FFTW_INCLUDE_DIR fftw3.h)
find_library(FFTW_LIBRARY fftw3)
if(NOT (XSIMD_INCLUDE_DIR AND FFTW_INCLUDE_DIR AND FFTW_LIBRARY))
    message(FATAL_ERROR "gr-remezfir needs xsimd and FFTW. Run one of:\n"
                        "  sudo apt install libxsimd-dev libfftw3-dev\n"
                        "  conda install -c conda-forge xsimd fftw")
endif()

add_library(remezfir STATIC
    adders/graph.cc
    adders/walk.cc
    chain/cic.cc
    chain/mixer.cc
    chain/recursion.cc
    chain/stream.cc
    exchange/alternation.cc
    exchange/amplitude.cc
    exchange/analysis.cc
    exchange/certificate.cc
    exchange/correction.cc
    exchange/error_curve.cc
    exchange/exchange.cc
    exchange/validation.cc
    exchange/scaled_spec.cc
    kernels/dispatch.cc
    lattice/beam.cc
    lattice/vicinity.cc
    long_float/arrays.cc
    long_float/functions.cc
    long_float/lagrange.cc
    long_float/number.cc
    numeric/array.cc
    numeric/barycentric.cc
    numeric/far_field.cc
    numeric/fourier.cc
    numeric/least_distance.cc
    numeric/multipole.cc
    numeric/parallel.cc
    numeric/peaks.cc
    numeric/sine_table.cc
    numeric/split_transform.cc
    rate/arms.cc
    rate/banded.cc
    rate/chain.cc
    rate/mixer.cc
    rate/planes.cc
    rate/single_rate.cc
    rate/stage.cc
    rate/stream.cc
    start/equilibrium.cc
    start/greedy.cc
    start/track_edges.cc start/weight_field.cc
    start/spans.cc
    start/uniform_and_scaling.cc
    start/start.cc
    strategy/minimax.cc
    strategy/round_off_length.cc
    strategy/best_candidate.cc
    strategy/window.cc
    stream/dot_product.cc
    stream/fixed_fir.cc
    stream/fixed_stream.cc
    stream/float_fir.cc
    stream/float_transform.cc
    stream/frame_stream.cc
    stream/iir_stream.cc
    stream/method_chooser.cc
    stream/noise_shaper.cc
    stream/overlap_save.cc
    stream/polyphase.cc
    stream/tap_groups.cc
    windowed/corrections.cc
    windowed/deepen.cc
    windowed/constraints.cc
    extrema.cc
    lebesgue.cc
    measure.cc tabulated.cc
    portability.cc
)
target_compile_features(remezfir PUBLIC cxx_std_17)
target_include_directories(remezfir
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE . ${FFTW_INCLUDE_DIR})
target_link_libraries(remezfir PRIVATE Threads::Threads ${FFTW_LIBRARY})
if(uses_openmp)
    target_link_libraries(remezfir PRIVATE OpenMP::OpenMP_CXX)
endif()
set_target_properties(remezfir PROPERTIES CXX_VISIBILITY_PRESET hidden)

foreach(variant IN LISTS REMEZFIR_VARIANTS)
    add_library(kernels_${variant} OBJECT kernels/kernels.cc)
    target_compile_definitions(kernels_${variant} PRIVATE REMEZFIR_VARIANT=${variant})
    target_compile_options(kernels_${variant} PRIVATE ${REMEZFIR_FLAGS_${variant}})
    target_include_directories(kernels_${variant} PRIVATE . ${PROJECT_SOURCE_DIR}/include)
    target_include_directories(kernels_${variant} SYSTEM PRIVATE ${XSIMD_INCLUDE_DIR})
    set_target_properties(kernels_${variant} PROPERTIES CXX_VISIBILITY_PRESET hidden)
    target_sources(remezfir PRIVATE $<TARGET_OBJECTS:kernels_${variant}>)
endforeach()
if(REMEZFIR_X86)
    target_compile_definitions(remezfir PRIVATE REMEZFIR_X86)
endif()

if(NOT SKBUILD)
    set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/remezfir)
    install(TARGETS remezfir EXPORT remezfirTargets)
    install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/remezfir TYPE INCLUDE)
    install(EXPORT remezfirTargets NAMESPACE remezfir:: DESTINATION ${package_dir})
    configure_file(${PROJECT_SOURCE_DIR}/cmake/remezfirConfig.cmake.in remezfirConfig.cmake @ONLY)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/remezfirConfig.cmake DESTINATION ${package_dir})
endif()

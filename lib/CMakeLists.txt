find_package(OpenMP REQUIRED)
find_package(Threads REQUIRED)
find_path(XSIMD_INCLUDE_DIR xsimd/xsimd.hpp)
find_path(FFTW_INCLUDE_DIR fftw3.h)
find_library(FFTW_LIBRARY fftw3)
if(NOT (XSIMD_INCLUDE_DIR AND FFTW_INCLUDE_DIR AND FFTW_LIBRARY))
    message(FATAL_ERROR "gr-remezfir needs xsimd and FFTW. On Debian or Ubuntu:\n"
                        "  sudo apt install libxsimd-dev libfftw3-dev")
endif()

add_library(remezfir STATIC
    adders/graph.cc
    adders/walk.cc
    exchange/alternation.cc
    exchange/amplitude.cc
    exchange/certificate.cc
    exchange/correction.cc
    exchange/error_curve.cc
    exchange/exchange.cc
    exchange/rules.cc
    exchange/task.cc
    kernels/dispatch.cc
    lattice/beam.cc
    lattice/vicinity.cc
    numeric/array.cc
    numeric/barycentric.cc
    numeric/far_field.cc
    numeric/fourier.cc
    numeric/multipole.cc
    numeric/parallel.cc
    numeric/peaks.cc
    numeric/quadrant.cc
    numeric/split_transform.cc
    start/equilibrium.cc
    start/greedy.cc
    start/moved.cc
    start/spans.cc
    start/spread.cc
    start/start.cc
    strategy/minimax.cc
    strategy/overlong.cc
    strategy/shortlist.cc
    strategy/window.cc
    stream/fixed_fir.cc
    stream/noise_shaper.cc
    extrema.cc
    lebesgue.cc
    measure.cc
)
target_compile_features(remezfir PUBLIC cxx_std_17)
target_include_directories(remezfir
    PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE . ${FFTW_INCLUDE_DIR})
target_link_libraries(remezfir PRIVATE OpenMP::OpenMP_CXX Threads::Threads ${FFTW_LIBRARY})
set_target_properties(remezfir PROPERTIES CXX_VISIBILITY_PRESET hidden)

function(add_kernels variant)
    add_library(kernels_${variant} OBJECT kernels/kernels.cc)
    target_compile_definitions(kernels_${variant} PRIVATE REMEZFIR_VARIANT=${variant})
    target_compile_options(kernels_${variant} PRIVATE -O3 ${ARGN})
    target_include_directories(kernels_${variant} PRIVATE . ${PROJECT_SOURCE_DIR}/include)
    target_include_directories(kernels_${variant} SYSTEM PRIVATE ${XSIMD_INCLUDE_DIR})
    set_target_properties(kernels_${variant} PROPERTIES CXX_VISIBILITY_PRESET hidden)
    target_sources(remezfir PRIVATE $<TARGET_OBJECTS:kernels_${variant}>)
endfunction()

add_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    add_kernels(avx2 -mavx2 -mfma)
    # GCC 12 warns of its own intrinsics (bug 105593). The other variants check the same source.
    add_kernels(avx512 -mavx512f -mfma 
        "$<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized;-Wno-uninitialized>")
    target_compile_definitions(remezfir PRIVATE REMEZFIR_X86)
endif()

if(NOT SKBUILD)
    set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/remezfir)
    install(TARGETS remezfir EXPORT remezfirTargets)
    install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/remezfir TYPE INCLUDE)
    install(EXPORT remezfirTargets NAMESPACE remezfir:: DESTINATION ${package_dir})
    install(FILES ${PROJECT_SOURCE_DIR}/cmake/remezfirConfig.cmake DESTINATION ${package_dir})
endif()

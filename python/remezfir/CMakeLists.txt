# Left alone, CMake may pick a Python that GNU Radio was not built for.
if(NOT SKBUILD AND NOT Python_EXECUTABLE)
    execute_process(COMMAND /usr/bin/python3 -c "import gnuradio.gr"
                    RESULT_VARIABLE no_gnuradio OUTPUT_QUIET ERROR_QUIET)
    if(NOT no_gnuradio)
        set(Python_EXECUTABLE /usr/bin/python3 CACHE FILEPATH "The Python to build for")
    endif()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

pybind11_add_module(core NO_EXTRAS
    bindings/adders.cc bindings/core.cc bindings/lattice.cc bindings/long_float.cc
    bindings/shaping.cc bindings/stream.cc)
target_include_directories(core PRIVATE ${PROJECT_SOURCE_DIR}/lib) # for portability.h
target_link_libraries(core PRIVATE remezfir)
target_compile_definitions(core PRIVATE REMEZFIR_VERSION="${PROJECT_VERSION}")

if(SKBUILD)
    set(GR_PYTHON_DIR .)
else()
    cmake_path(GET Python_SITEARCH FILENAME packages) # dist-packages on Debian
    set(GR_PYTHON_DIR lib/python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR}/${packages}
        CACHE STRING "The folder that holds the gnuradio package, from the install prefix")
endif()

# gnuradio/__init__.py is GNU Radio's: shipping one would hide the rest of it.
install(DIRECTORY . DESTINATION ${GR_PYTHON_DIR}/gnuradio/remezfir
        FILES_MATCHING PATTERN "*.py" PATTERN "*.pyi" PATTERN "*.mako" PATTERN py.typed
        PATTERN __pycache__ EXCLUDE)
install(TARGETS core DESTINATION ${GR_PYTHON_DIR}/gnuradio/remezfir/bindings)

if(NOT SKBUILD) # pip writes its own
    cmake_path(ABSOLUTE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}
               OUTPUT_VARIABLE packages_folder)
    file(RELATIVE_PATH packages_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${packages_folder})
    configure_file(remezfir.in remezfir @ONLY)
    install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/remezfir TYPE BIN)
endif()

# Chooses the Python to build for. If that is conda's, its libraries and its prefix are used too.

# Left alone, CMake may pick a Python that GNU Radio was not built for.
if(NOT Python_EXECUTABLE)
    set(candidates /usr/bin/python3)
    if(EXISTS "$ENV{CONDA_PREFIX}/conda-meta")
        list(PREPEND candidates "$ENV{CONDA_PREFIX}/bin/python")
    endif()
    foreach(candidate IN LISTS candidates)
        execute_process(COMMAND ${candidate} -I -c "import gnuradio.gr"
                        RESULT_VARIABLE no_gnuradio OUTPUT_QUIET ERROR_QUIET)
        if(NOT no_gnuradio)
            set(Python_EXECUTABLE ${candidate} CACHE FILEPATH "The Python to build for")
            break()
        endif()
    endforeach()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

execute_process(COMMAND ${Python_EXECUTABLE} -c "import sys; print(sys.base_prefix)"
                OUTPUT_VARIABLE python_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
if(EXISTS "${python_prefix}/conda-meta")
    list(APPEND CMAKE_PREFIX_PATH ${python_prefix})
    list(APPEND CMAKE_INSTALL_RPATH ${python_prefix}/lib)
    # conda's Python and GRC never look in /usr/local.
    if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT AND PROJECT_IS_TOP_LEVEL)
        set(CMAKE_INSTALL_PREFIX ${python_prefix} CACHE PATH "Where to install" FORCE)
    endif()
endif()
message(STATUS "Building for ${Python_EXECUTABLE}, to install in ${CMAKE_INSTALL_PREFIX}")

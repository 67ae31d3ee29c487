if(SKBUILD)
    set(share ${SKBUILD_DATA_DIR}/share)
else()
    set(share ${CMAKE_INSTALL_DATADIR})
endif()
install(DIRECTORY . DESTINATION ${share}/gnuradio/grc/blocks FILES_MATCHING PATTERN "*.yml")
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/ DESTINATION ${share}/gnuradio/examples/remezfir
        FILES_MATCHING PATTERN "*.grc" PATTERN "*.py" PATTERN __pycache__ EXCLUDE PATTERN cpp EXCLUDE)

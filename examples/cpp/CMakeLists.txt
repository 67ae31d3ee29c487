cmake_minimum_required(VERSION 3.22)
project(lowpass CXX)

find_package(remezfir REQUIRED)
add_executable(lowpass lowpass.cc)
target_link_libraries(lowpass remezfir::remezfir)

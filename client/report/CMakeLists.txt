# The page's parts are joined and compiled in, so that the program needs no files beside it.
set(scripts text model views solve_views dispatch_view outage_views overloads_view reliability_view calendar
    adequacy_view topology_views shapes drawing save table chart main)
list(TRANSFORM scripts REPLACE ".+" "page/\\0.js")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/page.html page/page.css ${scripts})
foreach(script IN LISTS scripts)
  file(READ ${script} text)
  string(APPEND SCRIPT "${text}")
endforeach()
file(READ page/page.css STYLE)
file(READ page/page.html page)
string(CONFIGURE "${page}" page @ONLY)
file(CONFIGURE OUTPUT page.inc CONTENT "R\"sureflow(@page@)sureflow\"\n" @ONLY)

sureflow_module(report DEPS sureflow_proto sureflow_network)
target_include_directories(sureflow_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

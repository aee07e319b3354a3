# Invented.
Creator "nobody [in particular]"
graph
[
  label "Valley"
  node [ id 0 label "Mill &amp; M&#252;hle" Longitude 8.25 Latitude 47.5 ]
  node [ id 1 label "Weir" graphics [ x 10 y 20 ] ]
  node [ id 2 label "Weir" ]
  edge [ source 0 target 1 LinkSpeed "10" LinkSpeedRaw 10000000000.0 ]
  edge [ source 1 target 0 LinkSpeedRaw 2.5E9 ]
  edge [ source 1 target 2 ]
]

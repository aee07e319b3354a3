<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes>
   <node id="mill"><coordinates><x>8.25</x><y>47.5</y></coordinates></node>
   <node id="weir.2"/>
  </nodes>
  <links>
   <link id="L1">
    <source>mill</source><target>weir.2</target>
    <preInstalledModule><capacity>40</capacity></preInstalledModule>
    <additionalModules>
     <addModule><capacity>10</capacity></addModule><addModule><capacity>100</capacity></addModule>
    </additionalModules>
   </link>
   <link id="L2"><source>weir.2</source><target>mill</target></link>
  </links>
 </networkStructure>
</network>

<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// CSMA/CD: stations share a bus, listen before they send, and back off when they
// collide. A signal takes a while to spread, so two may both find the bus idle.

const int N = 4;        // stations, at least 3
const int FRAME = 808;  // time to send a frame
const int SPREAD = 26;  // time for a signal to reach every station

typedef int[0, N - 1] id_t;

chan begin, end, busy;
broadcast chan jam;</declaration>
	<template>
		<name>Station</name>
		<parameter>const id_t id</parameter>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-50" y="-9">Idle</name>
		</location>
		<location id="id1" x="400" y="0">
			<name x="422" y="-18">Sending</name>
			<label kind="invariant" x="422" y="-1">x &lt;= FRAME</label>
		</location>
		<location id="id2" x="200" y="240">
			<name x="142" y="222">Retry</name>
			<label kind="invariant" x="78" y="239">x &lt; 2 * SPREAD</label>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="synchronisation" x="178" y="-37">begin!</label>
			<label kind="assignment" x="182" y="-20">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id0"/>
			<label kind="guard" x="164" y="-117">x == FRAME</label>
			<label kind="synchronisation" x="186" y="-100">end!</label>
			<nail x="340" y="-80"/>
			<nail x="60" y="-80"/>
		</transition>
		<transition>
			<source ref="id0"/>
			<target ref="id2"/>
			<label kind="synchronisation" x="49" y="112">busy?</label>
			<label kind="assignment" x="49" y="129">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="synchronisation" x="257" y="82">jam?</label>
			<label kind="assignment" x="249" y="99">x = 0</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id1"/>
			<label kind="synchronisation" x="408" y="112">begin!</label>
			<label kind="assignment" x="408" y="129">x = 0</label>
			<nail x="400" y="240"/>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id2"/>
			<label kind="synchronisation" x="122" y="333">busy?</label>
			<label kind="assignment" x="122" y="350">x = 0</label>
			<nail x="110" y="330"/>
			<nail x="170" y="330"/>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id2"/>
			<label kind="synchronisation" x="246" y="333">jam?</label>
			<label kind="assignment" x="242" y="350">x = 0</label>
			<nail x="230" y="330"/>
			<nail x="290" y="330"/>
		</transition>
	</template>
	<template>
		<name>Bus</name>
		<declaration>clock y;</declaration>
		<location id="id3" x="0" y="0">
			<name x="-50" y="-9">Idle</name>
		</location>
		<location id="id4" x="400" y="0">
			<name x="378" y="-37">Active</name>
		</location>
		<location id="id5" x="200" y="200">
			<name x="168" y="218">Collision</name>
			<label kind="invariant" x="164" y="235">y &lt; SPREAD</label>
		</location>
		<init ref="id3"/>
		<transition>
			<source ref="id3"/>
			<target ref="id4"/>
			<label kind="synchronisation" x="178" y="-37">begin?</label>
			<label kind="assignment" x="182" y="-20">y = 0</label>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id3"/>
			<label kind="synchronisation" x="186" y="-100">end?</label>
			<nail x="310" y="-80"/>
			<nail x="90" y="-80"/>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id4"/>
			<label kind="guard" x="498" y="-18">y &gt;= SPREAD</label>
			<label kind="synchronisation" x="498" y="-1">busy!</label>
			<nail x="490" y="-30"/>
			<nail x="490" y="30"/>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id5"/>
			<label kind="guard" x="320" y="98">y &lt; SPREAD</label>
			<label kind="synchronisation" x="320" y="115">begin?</label>
			<label kind="assignment" x="320" y="132">y = 0</label>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id3"/>
			<label kind="synchronisation" x="60" y="106">jam!</label>
		</transition>
	</template>
	<system>system Station, Bus;</system>
	<queries>
		<query>
			<formula>A[] Station(0).Sending &amp;&amp; Station(1).Sending imply Station(0).x &lt; 2 * SPREAD</formula>
			<comment>A collision is detected within one round trip.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; Station(0).Sending &amp;&amp; Station(1).Sending</formula>
			<comment>Collisions happen.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; Station(0).Sending &amp;&amp; Station(1).Sending &amp;&amp; Station(2).Sending</formula>
			<comment>The bus is jammed before a third station joins in.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
		<query>
			<formula>A[] not deadlock</formula>
			<comment>The network never gets stuck.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>Bus.Collision --&gt; Bus.Idle</formula>
			<comment>Every collision is cleared.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>Station(0).Sending --&gt; Station(0).Idle</formula>
			<comment>A frame may collide again and again.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
	</queries>
</nta>

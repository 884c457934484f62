<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// A game: a belt feeds plates to a table, and a two-armed robot turns between the
// table and a press. A plate that stays on the table too long is lost. The
// environment decides when plates come and how long the belt and the press take.
// The press keeps up with the belt, so the robot can win.

const int N = 3;           // plates in circulation, at least 3
const int GAP = 10;        // least time between two plates
const int BELT_MIN = 12;
const int BELT_MAX = 14;
const int PATIENCE = 4;    // how long a plate can stay on the table
const int TURN = 3;        // the robot's time between table and press
const int PRESS_MIN = 6;
const int PRESS_MAX = 9;

typedef int[0, N - 1] id_t;

chan pick, load, unload, deposit;
clock feed;                // since the last plate entered the belt</declaration>
	<template>
		<name>Plate</name>
		<parameter>const id_t id</parameter>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-14" y="-37">Away</name>
		</location>
		<location id="id1" x="260" y="0">
			<name x="238" y="-54">OnBelt</name>
			<label kind="invariant" x="213" y="-37">x &lt;= BELT_MAX</label>
		</location>
		<location id="id2" x="520" y="0">
			<name x="495" y="-37">OnTable</name>
		</location>
		<location id="id3" x="760" y="0">
			<name x="746" y="-37">Lost</name>
		</location>
		<location id="id4" x="760" y="200">
			<name x="738" y="218">Picked</name>
		</location>
		<location id="id5" x="520" y="200">
			<name x="491" y="218">Pressing</name>
			<label kind="invariant" x="470" y="235">x &lt;= PRESS_MAX</label>
		</location>
		<location id="id6" x="260" y="200">
			<name x="235" y="218">Pressed</name>
		</location>
		<location id="id7" x="0" y="200">
			<name x="-25" y="218">Leaving</name>
		</location>
		<init ref="id0"/>
		<transition controllable="false">
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="guard" x="80" y="-37">feed &gt;= GAP</label>
			<label kind="assignment" x="66" y="-20">feed = 0, x = 0</label>
		</transition>
		<transition controllable="false">
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="guard" x="353" y="-37">x &gt;= BELT_MIN</label>
			<label kind="assignment" x="382" y="-20">x = 0</label>
		</transition>
		<transition controllable="false">
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="guard" x="593" y="-20">x &gt;= PATIENCE</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id4"/>
			<label kind="synchronisation" x="655" y="81">pick?</label>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id5"/>
			<label kind="synchronisation" x="622" y="163">load?</label>
			<label kind="assignment" x="622" y="180">x = 0</label>
		</transition>
		<transition controllable="false">
			<source ref="id5"/>
			<target ref="id6"/>
			<label kind="guard" x="340" y="180">x &gt;= PRESS_MIN</label>
		</transition>
		<transition>
			<source ref="id6"/>
			<target ref="id7"/>
			<label kind="synchronisation" x="105" y="180">unload?</label>
		</transition>
		<transition>
			<source ref="id7"/>
			<target ref="id0"/>
			<label kind="synchronisation" x="-66" y="91">deposit?</label>
		</transition>
	</template>
	<template>
		<name>Robot</name>
		<declaration>clock y;
bool raw;      // the first arm holds a plate for the press
bool done;     // the second arm holds a pressed one
bool loaded;   // the press holds one</declaration>
		<location id="id8" x="0" y="120">
			<name x="22" y="111">AtTable</name>
		</location>
		<location id="id9" x="240" y="0">
			<name x="215" y="-54">ToPress</name>
			<label kind="invariant" x="208" y="-37">y &lt;= TURN</label>
		</location>
		<location id="id10" x="480" y="120">
			<name x="408" y="111">AtPress</name>
		</location>
		<location id="id11" x="240" y="240">
			<name x="215" y="258">ToTable</name>
			<label kind="invariant" x="208" y="275">y &lt;= TURN</label>
		</location>
		<init ref="id8"/>
		<transition>
			<source ref="id8"/>
			<target ref="id8"/>
			<label kind="guard" x="-136" y="33">!raw</label>
			<label kind="synchronisation" x="-144" y="50">pick!</label>
			<label kind="assignment" x="-180" y="67">raw = true</label>
			<nail x="-100" y="30"/>
			<nail x="-100" y="90"/>
		</transition>
		<transition>
			<source ref="id8"/>
			<target ref="id8"/>
			<label kind="synchronisation" x="-166" y="162">deposit!</label>
			<label kind="assignment" x="-194" y="179">done = false</label>
			<nail x="-100" y="150"/>
			<nail x="-100" y="210"/>
		</transition>
		<transition>
			<source ref="id8"/>
			<target ref="id9"/>
			<label kind="assignment" x="74" y="36">y = 0</label>
		</transition>
		<transition>
			<source ref="id9"/>
			<target ref="id10"/>
			<label kind="guard" x="370" y="36">y == TURN</label>
		</transition>
		<transition>
			<source ref="id10"/>
			<target ref="id10"/>
			<label kind="guard" x="588" y="33">!loaded</label>
			<label kind="synchronisation" x="588" y="50">load!</label>
			<label kind="assignment" x="588" y="67">raw = false, loaded = true</label>
			<nail x="580" y="30"/>
			<nail x="580" y="90"/>
		</transition>
		<transition>
			<source ref="id10"/>
			<target ref="id10"/>
			<label kind="guard" x="588" y="153">!done</label>
			<label kind="synchronisation" x="588" y="170">unload!</label>
			<label kind="assignment" x="588" y="187">done = true, loaded = false</label>
			<nail x="580" y="150"/>
			<nail x="580" y="210"/>
		</transition>
		<transition>
			<source ref="id10"/>
			<target ref="id11"/>
			<label kind="assignment" x="370" y="186">y = 0</label>
		</transition>
		<transition>
			<source ref="id11"/>
			<target ref="id8"/>
			<label kind="guard" x="46" y="186">y == TURN</label>
		</transition>
	</template>
	<system>system Plate, Robot;</system>
	<queries>
		<query>
			<formula>control: A[] forall (p : id_t) !Plate(p).Lost</formula>
			<comment>Pick each plate when it arrives, swap it for the pressed one, and turn back.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; exists (p : id_t) Plate(p).Lost</formula>
			<comment>A careless robot does lose plates.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
	</queries>
</nta>

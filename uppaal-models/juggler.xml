<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// A game: a juggler keeps balls off the floor with two hands. The environment
// decides when exactly a ball comes within reach.

const int N = 3;               // balls
const int GRIP = 2;            // a hand holds a ball for one to two times this long
const int FLIGHT = N * GRIP;   // longest flight
const int JITTER = 1;          // a flight may be this much shorter
const int REACH = 2;           // how long a falling ball can be caught

typedef int[0, N - 1] ball_t;
typedef int[0, 1] hand_t;

chan grab[N], toss[N];</declaration>
	<template>
		<name>Ball</name>
		<parameter>const ball_t id</parameter>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-25" y="-37">Waiting</name>
		</location>
		<location id="id1" x="260" y="0">
			<name x="246" y="-37">Held</name>
		</location>
		<location id="id2" x="520" y="0">
			<name x="498" y="-54">Flying</name>
			<label kind="invariant" x="480" y="-37">x &lt;= FLIGHT</label>
		</location>
		<location id="id3" x="260" y="200">
			<name x="235" y="218">Falling</name>
		</location>
		<location id="id4" x="0" y="200">
			<name x="-25" y="218">Dropped</name>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="synchronisation" x="98" y="-20">grab[id]?</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="synchronisation" x="358" y="-37">toss[id]?</label>
			<label kind="assignment" x="372" y="-20">x = 0</label>
		</transition>
		<transition controllable="false">
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="guard" x="328" y="203">x &gt;= FLIGHT - JITTER</label>
			<label kind="assignment" x="382" y="220">x = 0</label>
			<nail x="520" y="200"/>
		</transition>
		<transition>
			<source ref="id3"/>
			<target ref="id1"/>
			<label kind="synchronisation" x="268" y="91">grab[id]?</label>
		</transition>
		<transition controllable="false">
			<source ref="id3"/>
			<target ref="id4"/>
			<label kind="guard" x="94" y="203">x &gt;= REACH</label>
		</transition>
		<transition controllable="false">
			<source ref="id0"/>
			<target ref="id4"/>
			<label kind="guard" x="-80" y="91">x &gt; FLIGHT</label>
		</transition>
	</template>
	<template>
		<name>Hand</name>
		<parameter>const hand_t id</parameter>
		<declaration>clock y;
ball_t ball;</declaration>
		<location id="id5" x="0" y="0">
			<name x="-58" y="-9">Empty</name>
		</location>
		<location id="id6" x="320" y="0">
			<name x="342" y="-18">Holding</name>
			<label kind="invariant" x="342" y="-1">y &lt;= 2 * GRIP</label>
		</location>
		<init ref="id5"/>
		<transition>
			<source ref="id5"/>
			<target ref="id6"/>
			<label kind="select" x="124" y="-104">b : ball_t</label>
			<label kind="synchronisation" x="131" y="-87">grab[b]!</label>
			<label kind="assignment" x="106" y="-70">ball = b, y = 0</label>
			<nail x="60" y="-50"/>
			<nail x="260" y="-50"/>
		</transition>
		<transition>
			<source ref="id6"/>
			<target ref="id5"/>
			<label kind="guard" x="128" y="53">y &gt;= GRIP</label>
			<label kind="synchronisation" x="120" y="70">toss[ball]!</label>
			<label kind="assignment" x="131" y="87">ball = 0</label>
			<nail x="260" y="50"/>
			<nail x="60" y="50"/>
		</transition>
	</template>
	<system>system Ball, Hand;</system>
	<queries>
		<query>
			<formula>control: A[] forall (b : ball_t) !Ball(b).Dropped</formula>
			<comment>Give each hand half the balls, and catch each one FLIGHT after its toss.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>control: A[ (forall (b : ball_t) !Ball(b).Dropped) U (forall (b : ball_t) !Ball(b).Waiting &amp;&amp; !Ball(b).Dropped) ]</formula>
			<comment>The juggler can get every ball going.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>control: A[] !Ball(0).Falling &amp;&amp; forall (b : ball_t) !Ball(b).Dropped</formula>
			<comment>A hand must toss what it holds, and what goes up comes down.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
		<query>
			<formula>A[] forall (b : ball_t) !Ball(b).Dropped</formula>
			<comment>Without a strategy, balls drop.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
	</queries>
</nta>

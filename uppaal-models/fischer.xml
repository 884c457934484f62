<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// Fischer's protocol: mutual exclusion from one shared variable and timing alone.

const int N = 6;      // processes
const int WRITE = 2;  // longest time from reading a free lock to writing it
const int WAIT = 2;   // time to wait before reading it again; exclusion fails when WAIT &lt; WRITE

typedef int[1, N] id_t;

int[0, N] lock;       // the last process to write, or 0 when free</declaration>
	<template>
		<name>P</name>
		<parameter>const id_t pid</parameter>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-14" y="-37">Idle</name>
		</location>
		<location id="id1" x="300" y="0">
			<name x="275" y="-54">Request</name>
			<label kind="invariant" x="264" y="-37">x &lt;= WRITE</label>
		</location>
		<location id="id2" x="300" y="220">
			<name x="286" y="238">Wait</name>
		</location>
		<location id="id3" x="0" y="220">
			<name x="-29" y="238">Critical</name>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="guard" x="118" y="-37">lock == 0</label>
			<label kind="assignment" x="132" y="-20">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="assignment" x="170" y="101">x = 0, lock = pid</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id1"/>
			<label kind="guard" x="378" y="92">lock == 0</label>
			<label kind="assignment" x="378" y="109">x = 0</label>
			<nail x="370" y="170"/>
			<nail x="370" y="50"/>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="guard" x="67" y="200">x &gt; WAIT &amp;&amp; lock == pid</label>
		</transition>
		<transition>
			<source ref="id3"/>
			<target ref="id0"/>
			<label kind="assignment" x="-66" y="101">lock = 0</label>
		</transition>
	</template>
	<system>system P;</system>
	<queries>
		<query>
			<formula>A[] forall (i : id_t) forall (j : id_t) P(i).Critical &amp;&amp; P(j).Critical imply i == j</formula>
			<comment>Mutual exclusion: a process waits until every competing write has happened, so only the last writer enters.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; P(1).Critical</formula>
			<comment>The critical section can be entered.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>A[] not deadlock</formula>
			<comment>The network never gets stuck.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>P(1).Request --&gt; P(1).Wait</formula>
			<comment>A request is always followed by its write.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
	</queries>
</nta>

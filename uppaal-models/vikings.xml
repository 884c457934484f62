<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// Vikings cross a bridge by night. It bears two at a time, they need their one
// torch, and a pair is as slow as its slower member.

const int N = 4;  // vikings, at least 2; they need 5, 10, 20, 25, 30, ... minutes

// The least total time: the two fastest ferry the torch, and the others go in pairs.
const int PAIRS = N / 2;
const int BEST = 5 * PAIRS * PAIRS + (N % 2 == 0 ? 35 * PAIRS - 30 : 40 * PAIRS - 10);

typedef int[0, N - 1] id_t;

chan take, release;
bool across;      // the torch is on the safe side
clock time;</declaration>
	<template>
		<name>Viking</name>
		<parameter>const id_t id</parameter>
		<declaration>const int PACE = 5 * (id &lt; 2 ? id + 1 : id + 2);
clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-22" y="-37">Unsafe</name>
		</location>
		<location id="id1" x="280" y="0">
			<name x="262" y="-37">Going</name>
		</location>
		<location id="id2" x="280" y="180">
			<name x="266" y="198">Safe</name>
		</location>
		<location id="id3" x="0" y="180">
			<name x="-32" y="198">Returning</name>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="guard" x="115" y="-54">!across</label>
			<label kind="synchronisation" x="122" y="-37">take!</label>
			<label kind="assignment" x="122" y="-20">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="guard" x="288" y="72">x &gt;= PACE</label>
			<label kind="synchronisation" x="288" y="89">release!</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="guard" x="118" y="183">across</label>
			<label kind="synchronisation" x="122" y="200">take!</label>
			<label kind="assignment" x="122" y="217">x = 0</label>
		</transition>
		<transition>
			<source ref="id3"/>
			<target ref="id0"/>
			<label kind="guard" x="-72" y="72">x &gt;= PACE</label>
			<label kind="synchronisation" x="-66" y="89">release!</label>
		</transition>
	</template>
	<template>
		<name>Torch</name>
		<location id="id4" x="0" y="0">
			<name x="-14" y="-37">Free</name>
		</location>
		<location id="id5" x="280" y="0">
			<name x="262" y="-37">Taken</name>
			<urgent/>
		</location>
		<location id="id6" x="280" y="180">
			<name x="269" y="198">Two</name>
		</location>
		<location id="id7" x="0" y="180">
			<name x="-11" y="198">One</name>
		</location>
		<init ref="id4"/>
		<transition>
			<source ref="id4"/>
			<target ref="id5"/>
			<label kind="synchronisation" x="122" y="-20">take?</label>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id6"/>
			<label kind="synchronisation" x="288" y="81">take?</label>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id7"/>
		</transition>
		<transition>
			<source ref="id6"/>
			<target ref="id7"/>
			<label kind="synchronisation" x="111" y="183">release?</label>
		</transition>
		<transition>
			<source ref="id7"/>
			<target ref="id4"/>
			<label kind="synchronisation" x="-66" y="72">release?</label>
			<label kind="assignment" x="-124" y="89">across = !across</label>
		</transition>
	</template>
	<system>system Viking, Torch;</system>
	<queries>
		<query>
			<formula>E&lt;&gt; forall (i : id_t) Viking(i).Safe</formula>
			<comment>Everyone can get across.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; time &lt;= BEST &amp;&amp; forall (i : id_t) Viking(i).Safe</formula>
			<comment>They can do it in BEST minutes: 60 for four vikings.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; time &lt; BEST &amp;&amp; forall (i : id_t) Viking(i).Safe</formula>
			<comment>They cannot do it faster.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
		<query>
			<formula>A[] not deadlock</formula>
			<comment>The network never gets stuck.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
	</queries>
</nta>

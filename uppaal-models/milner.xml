<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// Milner's scheduler, with time. A token goes round a ring of cyclers. Each starts
// its task before it passes the token on, so tasks start in order but overlap.

const int N = 6;         // cyclers; the expected verdicts need (N - 1) * PASS &gt; LONGEST
const int PASS = 2;      // shortest time for which a cycler holds the token
const int HOLD = 4;      // longest
const int SHORTEST = 3;  // shortest task
const int LONGEST = 8;   // longest

typedef int[0, N - 1] id_t;

chan token[N], start[N];</declaration>
	<template>
		<name>Cycler</name>
		<parameter>const id_t id</parameter>
		<declaration>const id_t NEXT = (id + 1) % N;
clock x;  // since the token came
clock y;  // since the task started</declaration>
		<location id="id0" x="0" y="200">
			<name x="-50" y="191">Idle</name>
		</location>
		<location id="id1" x="260" y="200">
			<name x="242" y="146">Ready</name>
			<label kind="invariant" x="228" y="163">x &lt;= HOLD</label>
		</location>
		<location id="id2" x="520" y="200">
			<name x="542" y="182">Running</name>
			<label kind="invariant" x="542" y="199">x &lt;= HOLD &amp;&amp; y &lt;= LONGEST</label>
		</location>
		<location id="id3" x="260" y="0">
			<name x="231" y="-54">Finished</name>
			<label kind="invariant" x="228" y="-37">x &lt;= HOLD</label>
		</location>
		<location id="id4" x="260" y="480">
			<name x="235" y="498">Working</name>
			<label kind="invariant" x="217" y="515">y &lt;= LONGEST</label>
		</location>
		<location id="id5" x="260" y="340">
			<name x="282" y="322">Blocked</name>
			<label kind="invariant" x="282" y="339">y &lt;= LONGEST</label>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="synchronisation" x="94" y="163">token[id]?</label>
			<label kind="assignment" x="112" y="180">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="synchronisation" x="354" y="163">start[id]!</label>
			<label kind="assignment" x="372" y="180">y = 0</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="guard" x="363" y="-20">y &gt;= SHORTEST</label>
			<nail x="520" y="0"/>
		</transition>
		<transition>
			<source ref="id3"/>
			<target ref="id0"/>
			<label kind="guard" x="78" y="-37">x &gt;= PASS</label>
			<label kind="synchronisation" x="67" y="-20">token[NEXT]!</label>
			<nail x="0" y="0"/>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id4"/>
			<label kind="guard" x="378" y="443">x &gt;= PASS</label>
			<label kind="synchronisation" x="367" y="460">token[NEXT]!</label>
			<nail x="520" y="480"/>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id0"/>
			<label kind="guard" x="63" y="460">y &gt;= SHORTEST</label>
			<nail x="0" y="480"/>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id5"/>
			<label kind="synchronisation" x="180" y="401">token[id]?</label>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id1"/>
			<label kind="guard" x="158" y="252">y &gt;= SHORTEST</label>
			<label kind="assignment" x="216" y="269">x = 0</label>
		</transition>
	</template>
	<template>
		<name>Observer</name>
		<declaration>id_t next;  // the task that is due
clock lap;  // since task 0 last started</declaration>
		<location id="id6" x="0" y="0">
			<name x="-50" y="-9">Boot</name>
			<committed/>
		</location>
		<location id="id7" x="200" y="0">
			<name x="222" y="-9">Watching</name>
		</location>
		<location id="id8" x="520" y="120">
			<name x="542" y="111">Disorder</name>
		</location>
		<init ref="id6"/>
		<transition>
			<source ref="id6"/>
			<target ref="id7"/>
			<label kind="synchronisation" x="68" y="-20">token[0]!</label>
		</transition>
		<transition>
			<source ref="id7"/>
			<target ref="id7"/>
			<label kind="guard" x="168" y="-144">next == 0</label>
			<label kind="synchronisation" x="168" y="-127">start[0]?</label>
			<label kind="assignment" x="139" y="-110">next = 1, lap = 0</label>
			<nail x="160" y="-90"/>
			<nail x="240" y="-90"/>
		</transition>
		<transition>
			<source ref="id7"/>
			<target ref="id7"/>
			<label kind="guard" x="141" y="93">next &gt; 0</label>
			<label kind="synchronisation" x="127" y="110">start[next]?</label>
			<label kind="assignment" x="94" y="127">next = (next + 1) % N</label>
			<nail x="130" y="90"/>
			<nail x="210" y="90"/>
		</transition>
		<transition>
			<source ref="id7"/>
			<target ref="id8"/>
			<label kind="select" x="391" y="66">i : id_t</label>
			<label kind="guard" x="388" y="83">i != next</label>
			<label kind="synchronisation" x="388" y="100">start[i]?</label>
			<nail x="320" y="120"/>
		</transition>
	</template>
	<system>system Cycler, Observer;</system>
	<queries>
		<query>
			<formula>A[] not Observer.Disorder</formula>
			<comment>Tasks start in the order of the ring.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>A[] Observer.lap &lt;= (N + 1) * HOLD</formula>
			<comment>Task 0 restarts in time, even after an early start and before a late one.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; Observer.lap == (N + 1) * HOLD</formula>
			<comment>That bound is reached.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; exists (i : id_t) Cycler(i).Blocked</formula>
			<comment>A task ends before the token is back.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
		<query>
			<formula>A[] not deadlock</formula>
			<comment>The network never gets stuck.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>Cycler(0).Ready --&gt; Cycler(N - 1).Running</formula>
			<comment>The token always gets round.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
	</queries>
</nta>

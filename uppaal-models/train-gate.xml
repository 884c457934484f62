<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// Trains share one bridge. A gate stops those that approach while it is in use,
// and lets them go in their order of arrival.

const int N = 4;  // trains

typedef int[0, N - 1] id_t;

chan approach[N], stop[N], leave[N];
urgent chan go[N];</declaration>
	<template>
		<name>Train</name>
		<parameter>const id_t id</parameter>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-11" y="-37">Far</name>
		</location>
		<location id="id1" x="0" y="180">
			<name x="-50" y="162">Near</name>
			<label kind="invariant" x="-72" y="179">x &lt;= 20</label>
		</location>
		<location id="id2" x="170" y="320">
			<name x="145" y="338">Stopped</name>
		</location>
		<location id="id3" x="340" y="180">
			<name x="362" y="162">Starting</name>
			<label kind="invariant" x="362" y="179">x &lt;= 15</label>
		</location>
		<location id="id4" x="340" y="0">
			<name x="311" y="-54">Crossing</name>
			<label kind="invariant" x="318" y="-37">x &lt;= 5</label>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="synchronisation" x="-102" y="72">approach[id]!</label>
			<label kind="assignment" x="-44" y="89">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id4"/>
			<label kind="guard" x="180" y="102">x &gt;= 10</label>
			<label kind="assignment" x="180" y="119">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="guard" x="20" y="254">x &lt;= 10</label>
			<label kind="synchronisation" x="6" y="271">stop[id]?</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="synchronisation" x="270" y="254">go[id]?</label>
			<label kind="assignment" x="270" y="271">x = 0</label>
		</transition>
		<transition>
			<source ref="id3"/>
			<target ref="id4"/>
			<label kind="guard" x="348" y="72">x &gt;= 7</label>
			<label kind="assignment" x="348" y="89">x = 0</label>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id0"/>
			<label kind="guard" x="148" y="-37">x &gt;= 3</label>
			<label kind="synchronisation" x="134" y="-20">leave[id]!</label>
		</transition>
	</template>
	<template>
		<name>Gate</name>
		<declaration>id_t queue[N];     // queue[0] has the bridge, or gets it next
int[0, N] length;

void enqueue(id_t train) {
    queue[length++] = train;
}

// Clears the freed slot, so that equal queues are equal states.
void dequeue() {
    int i;
    length--;
    for (i = 0; i &lt; length; i++)
        queue[i] = queue[i + 1];
    queue[length] = 0;
}</declaration>
		<location id="id5" x="0" y="0">
			<name x="-14" y="-37">Free</name>
		</location>
		<location id="id6" x="0" y="240">
			<name x="22" y="231">Occupied</name>
		</location>
		<location id="id7" x="0" y="420">
			<name x="-29" y="438">Stopping</name>
			<committed/>
		</location>
		<init ref="id5"/>
		<transition>
			<source ref="id5"/>
			<target ref="id6"/>
			<label kind="select" x="-246" y="84">t : id_t</label>
			<label kind="guard" x="-268" y="101">length == 0</label>
			<label kind="synchronisation" x="-274" y="118">approach[t]?</label>
			<label kind="assignment" x="-260" y="135">enqueue(t)</label>
			<nail x="-180" y="50"/>
			<nail x="-180" y="190"/>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id6"/>
			<label kind="guard" x="8" y="102">length &gt; 0</label>
			<label kind="synchronisation" x="8" y="119">go[queue[0]]!</label>
		</transition>
		<transition>
			<source ref="id6"/>
			<target ref="id5"/>
			<label kind="synchronisation" x="188" y="102">leave[queue[0]]?</label>
			<label kind="assignment" x="188" y="119">dequeue()</label>
			<nail x="180" y="170"/>
			<nail x="180" y="50"/>
		</transition>
		<transition>
			<source ref="id6"/>
			<target ref="id7"/>
			<label kind="select" x="-126" y="303">t : id_t</label>
			<label kind="synchronisation" x="-154" y="320">approach[t]?</label>
			<label kind="assignment" x="-140" y="337">enqueue(t)</label>
			<nail x="-60" y="290"/>
			<nail x="-60" y="370"/>
		</transition>
		<transition>
			<source ref="id7"/>
			<target ref="id6"/>
			<label kind="synchronisation" x="68" y="321">stop[queue[length - 1]]!</label>
			<nail x="60" y="370"/>
			<nail x="60" y="290"/>
		</transition>
	</template>
	<system>system Train, Gate;</system>
	<queries>
		<query>
			<formula>A[] forall (i : id_t) forall (j : id_t) Train(i).Crossing &amp;&amp; Train(j).Crossing imply i == j</formula>
			<comment>At most one train is on the bridge.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; Train(0).Crossing &amp;&amp; forall (i : id_t) i == 0 || Train(i).Stopped</formula>
			<comment>All other trains can queue behind one.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; Gate.Free &amp;&amp; exists (i : id_t) Train(i).Crossing</formula>
			<comment>The gate is never free while a train crosses.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
		<query>
			<formula>A[] not deadlock</formula>
			<comment>The network never gets stuck.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>Train(0).Near --&gt; Train(0).Crossing</formula>
			<comment>The queue is fair: a train that approaches gets across.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>A&lt;&gt; Train(0).Crossing</formula>
			<comment>A train may stay away for ever.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
	</queries>
</nta>

<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.6//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_6.dtd'>
<nta>
	<declaration>// FDDI, a timed token ring. A station that holds the token sends its quota of
// synchronous traffic and then, if the token came early, extra traffic for as
// long as the rotation's target time allows.

const int N = 3;            // stations, at least 2
const int QUOTA = 20;       // synchronous sending time per visit
const int TARGET = 50 * N;  // target time for one rotation

typedef int[0, N - 1] id_t;

chan take[N], release[N];</declaration>
	<template>
		<name>Station</name>
		<parameter>const id_t id</parameter>
		<declaration>clock x;          // since the token last came
// Extra time counts from the visit before, so even and odd visits have a clock each.
clock even, odd;</declaration>
		<location id="id0" x="0" y="250">
			<name x="-80" y="241">IdleEven</name>
		</location>
		<location id="id1" x="240" y="150">
			<name x="211" y="168">LateEven</name>
			<label kind="invariant" x="204" y="185">x &lt;= QUOTA</label>
		</location>
		<location id="id2" x="240" y="0">
			<name x="208" y="-54">EarlyEven</name>
			<label kind="invariant" x="204" y="-37">x &lt;= QUOTA</label>
		</location>
		<location id="id3" x="480" y="0">
			<name x="448" y="-54">ExtraEven</name>
			<label kind="invariant" x="404" y="-37">odd &lt;= TARGET + QUOTA</label>
		</location>
		<location id="id4" x="720" y="250">
			<name x="742" y="241">IdleOdd</name>
		</location>
		<location id="id5" x="480" y="350">
			<name x="455" y="296">LateOdd</name>
			<label kind="invariant" x="444" y="313">x &lt;= QUOTA</label>
		</location>
		<location id="id6" x="480" y="500">
			<name x="451" y="518">EarlyOdd</name>
			<label kind="invariant" x="444" y="535">x &lt;= QUOTA</label>
		</location>
		<location id="id7" x="240" y="500">
			<name x="211" y="518">ExtraOdd</name>
			<label kind="invariant" x="161" y="535">even &lt;= TARGET + QUOTA</label>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="guard" x="110" y="96">x &gt;= TARGET</label>
			<label kind="synchronisation" x="118" y="113">take[id]?</label>
			<label kind="assignment" x="96" y="130">x = 0, even = 0</label>
			<nail x="70" y="150"/>
		</transition>
		<transition>
			<source ref="id0"/>
			<target ref="id2"/>
			<label kind="guard" x="74" y="-54">x &lt; TARGET</label>
			<label kind="synchronisation" x="78" y="-37">take[id]?</label>
			<label kind="assignment" x="56" y="-20">x = 0, even = 0</label>
			<nail x="0" y="0"/>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id4"/>
			<label kind="guard" x="444" y="113">x == QUOTA</label>
			<label kind="synchronisation" x="437" y="130">release[id]!</label>
			<nail x="650" y="150"/>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id3"/>
			<label kind="guard" x="324" y="3">x == QUOTA</label>
		</transition>
		<transition>
			<source ref="id3"/>
			<target ref="id4"/>
			<label kind="synchronisation" x="587" y="3">release[id]!</label>
			<nail x="720" y="0"/>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id5"/>
			<label kind="guard" x="530" y="353">x &gt;= TARGET</label>
			<label kind="synchronisation" x="538" y="370">take[id]?</label>
			<label kind="assignment" x="520" y="387">x = 0, odd = 0</label>
			<nail x="650" y="350"/>
		</transition>
		<transition>
			<source ref="id4"/>
			<target ref="id6"/>
			<label kind="guard" x="574" y="503">x &lt; TARGET</label>
			<label kind="synchronisation" x="578" y="520">take[id]?</label>
			<label kind="assignment" x="560" y="537">x = 0, odd = 0</label>
			<nail x="720" y="500"/>
		</transition>
		<transition>
			<source ref="id5"/>
			<target ref="id0"/>
			<label kind="guard" x="204" y="353">x == QUOTA</label>
			<label kind="synchronisation" x="197" y="370">release[id]!</label>
			<nail x="70" y="350"/>
		</transition>
		<transition>
			<source ref="id6"/>
			<target ref="id7"/>
			<label kind="guard" x="324" y="480">x == QUOTA</label>
		</transition>
		<transition>
			<source ref="id7"/>
			<target ref="id0"/>
			<label kind="synchronisation" x="47" y="480">release[id]!</label>
			<nail x="0" y="500"/>
		</transition>
	</template>
	<template>
		<name>Ring</name>
		<declaration>id_t turn;</declaration>
		<location id="id8" x="0" y="0">
			<name x="-72" y="-9">Passing</name>
			<urgent/>
		</location>
		<location id="id9" x="320" y="0">
			<name x="342" y="-9">Lent</name>
		</location>
		<init ref="id8"/>
		<transition>
			<source ref="id8"/>
			<target ref="id9"/>
			<label kind="synchronisation" x="120" y="-70">take[turn]!</label>
			<nail x="60" y="-50"/>
			<nail x="260" y="-50"/>
		</transition>
		<transition>
			<source ref="id9"/>
			<target ref="id8"/>
			<label kind="synchronisation" x="110" y="53">release[turn]?</label>
			<label kind="assignment" x="84" y="70">turn = (turn + 1) % N</label>
			<nail x="260" y="50"/>
			<nail x="60" y="50"/>
		</transition>
	</template>
	<system>system Station, Ring;</system>
	<queries>
		<query>
			<formula>A[] forall (i : id_t) Station(i).IdleEven || Station(i).IdleOdd || Ring.turn == i</formula>
			<comment>Only the holder of the token sends.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>A[] Station(0).x &lt;= TARGET + N * QUOTA</formula>
			<comment>The token is back within the target time and one quota for each station.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; Station(0).LateEven</formula>
			<comment>The token can come late.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
		<query>
			<formula>E&lt;&gt; Station(0).LateEven &amp;&amp; Station(1).LateEven</formula>
			<comment>Two stations never send at once.</comment>
			<expect outcome="failure" type="symbolic"/>
		</query>
		<query>
			<formula>A[] not deadlock</formula>
			<comment>The network never gets stuck.</comment>
			<expect outcome="success" type="symbolic"/>
		</query>
	</queries>
</nta>

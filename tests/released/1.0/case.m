function mgc = Valley

mgc.gas_specific_gravity = 0.61;
mgc.specific_heat_capacity_ratio = 1.3;
mgc.temperature = 283.15;
mgc.compressibility_factor = 1.0;
mgc.units = 'si';
mgc.R = 8.314;
mgc.gas_molar_mass = 0.017670175267404765;
mgc.sound_speed = 365.0;
mgc.base_pressure = 7000000.0;
mgc.base_length = 5000.0;
mgc.base_flow = 19178.08219178082;
mgc.economic_weighting = 0.9999999694444455;
mgc.calorific_value = 50.5;
mgc.enforce_compressor_limits = 1;
mgc.is_per_unit = 0;

%column_names% id p_min p_max p_nominal junction_type status lat lon
mgc.junction = [
1	2000000.0	7000000.0	4500000.0	1	1	50.0	8.0
2	2000000.0	7000000.0	2000000.0	0	1	50.0	8.1
3	2000000.0	7000000.0	2000000.0	0	1	50.0	8.2
4	3500000.0	7000000.0	3500000.0	0	1	50.0	8.3
5	2000000.0	7000000.0	2000000.0	0	1	50.0	8.4
6	2000000.0	7000000.0	2000000.0	0	1	50.0	8.5
7	1000000.0	3000000.0	1000000.0	0	1	50.0	8.6
8	1000000.0	7000000.0	1000000.0	0	1	50.0	8.7
9	1000000.0	7000000.0	1000000.0	0	1	50.0	8.8
10	2000000.0	7000000.0	2000000.0	0	0	50.1	8.2
];

%column_names% elevation gasblend_id name
mgc.junction_data = [
120.0	'plant'	'Gas plant'
120.0	'out'	''
180.0	'007'	''
150.0	'S~C3~BCd'	''
150.0	'A.1'	''
150.0	'gate'	''
150.0	'low'	''
150.0	'meter'	''
150.0	'town'	''
0.0	'old'	''
];

%column_names% id fr_junction to_junction diameter length friction_factor p_min p_max status is_bidirectional
mgc.pipe = [
1	2	3	0.4	40000.0	0.010555876775273884	2000000.0	7000000.0	1	0
2	3	4	0.35	30000.0	0.011	2000000.0	7000000.0	1	1
3	3	10	0.1	900.0	0.02	2000000.0	7000000.0	0	0
];

%column_names% flow_max gasblend_id flow_min name
mgc.pipe_data = [
60.0	'P1'	-1000000000.0	''
1000000000.0	'P2'	-20.0	'_main'
1000000000.0	'P3'	-1000000000.0	''
];

%column_names% id fr_junction to_junction c_ratio_min c_ratio_max power_max flow_min flow_max inlet_p_min inlet_p_max outlet_p_min outlet_p_max status operating_cost directionality
mgc.compressor = [
1	1	2	1.05	1.5	4000000.0	0.0	80.0	3000000.0	7000000.0	2000000.0	6500000.0	1	0.0	1
];

%column_names% gasblend_id
mgc.compressor_data = [
'C1'
];

%column_names% id fr_junction to_junction status is_bidirectional
mgc.short_pipe = [
1	4	5	1	0
];

%column_names% gasblend_id
mgc.short_pipe_data = [
'P1'
];

%column_names% id fr_junction to_junction status
mgc.valve = [
1	5	6	1
];

%column_names% is_bidirectional gasblend_id
mgc.valve_data = [
0	'V1'
];

%column_names% id fr_junction to_junction reduction_factor_min reduction_factor_max flow_min flow_max status
mgc.regulator = [
1	6	7	0.2	0.9	0.0	1000000000.0	1
];

%column_names% is_bidirectional gasblend_id
mgc.regulator_data = [
0	'R1'
];

%column_names% id fr_junction to_junction drag diameter status is_bidirectional
mgc.resistor = [
1	7	8	8.0	0.3	1	0
];

%column_names% gasblend_id
mgc.resistor_data = [
'F1'
];

%column_names% id fr_junction to_junction p_loss status is_bidirectional
mgc.loss_resistor = [
1	8	9	50000.0	1	0
];

%column_names% gasblend_id
mgc.loss_resistor_data = [
'M1'
];

%column_names% id junction_id injection_min injection_max injection_nominal is_dispatchable status offer_price
mgc.receipt = [
1	1	0.0	70.0	0.0	1	1	0.25
2	3	0.05	2.0	0.3	1	0	0.7
];

%column_names% gasblend_id
mgc.receipt_data = [
'gas'
'hydrogen'
];

%column_names% id junction_id withdrawal_min withdrawal_max withdrawal_nominal is_dispatchable status bid_price
mgc.delivery = [
1	4	0.0	17.821782178217823	12.0	1	1	0.606
2	9	3.9603960396039604	3.9603960396039604	3.9603960396039604	1	1	1.01
3	5	0.5	3.0	2.0	1	1	0.5
4	9	0.25	0.25	0.25	0	1	0.0
];

%column_names% priority gasblend_id
mgc.delivery_data = [
2.0	'works'
1.0	'homes'
1.0	'kiln'
1.0	'school'
];

%column_names% id junction_id withdrawal_min withdrawal_max withdrawal_nominal is_dispatchable status bid_price offer_price
mgc.transfer = [
1	4	-2.0	2.0	-1.0	1	1	0.2	0.24
];

%column_names% gasblend_id
mgc.transfer_data = [
'border'
];

%column_names% id junction_id well_diameter well_depth well_friction_factor reservoir_p_max base_gas_capacity total_field_capacity initial_field_capacity_percent reduction_factor_max c_ratio_max status flow_injection_rate_min flow_injection_rate_max flow_withdrawal_rate_min flow_withdrawal_rate_max
mgc.storage = [
1	5	1.0	1.0	0.01	7000000.0	0.0	1.0	0.5	1.0	1.0	1	0.0	1.0	0.0	1.5
];

%column_names% gasblend_id
mgc.storage_data = [
'cavern'
];

end

"""The tables of GasModels' data, which its matgas and JSON files share."""

from dataclasses import dataclass, field

from gasblend.convert.imports.rows import Row

_EDGE = "id fr_junction to_junction"
_TRADER = "name company_name daily_scheduled_flow design_capacity operating_capacity is_firm edi_id"
_WITHDRAWAL = (
    "id junction_id withdrawal_min withdrawal_max withdrawal_nominal is_dispatchable status"
)
_COLUMNS = {
    "junction": "id p_min p_max p_nominal junction_type status pipeline_name edi_id lat lon",
    "pipe": f"{_EDGE} diameter length friction_factor p_min p_max status is_bidirectional "
    "pipeline_name num_spatial_discretization_points",
    "compressor": f"{_EDGE} c_ratio_min c_ratio_max power_max flow_min flow_max inlet_p_min "
    "inlet_p_max outlet_p_min outlet_p_max status operating_cost directionality "
    "compressor_station_name pipeline_name total_installed_power num_compressor_units "
    "compressor_type design_suction_pressure design_discharge_pressure max_compressed_volume "
    "design_fuel_required design_electric_power_required num_units_for_peak_service peak_year",
    "short_pipe": f"{_EDGE} status is_bidirectional pipeline_name",
    "valve": f"{_EDGE} status flow_coefficient pipeline_name",
    "regulator": f"{_EDGE} reduction_factor_min reduction_factor_max flow_min flow_max status "
    "directionality discharge_coefficient design_flow_rate design_inlet_pressure "
    "design_outlet_pressure pipeline_name",
    "resistor": f"{_EDGE} drag diameter status is_bidirectional pipeline_name",
    "loss_resistor": f"{_EDGE} p_loss status is_bidirectional",
    "receipt": "id junction_id injection_min injection_max injection_nominal is_dispatchable "
    f"status offer_price {_TRADER}",
    "delivery": f"{_WITHDRAWAL} bid_price {_TRADER}",
    "transfer": f"{_WITHDRAWAL} bid_price offer_price exchange_point_name pipeline_name "
    "other_pipeline_name design_pressure meter_capacity daily_scheduled_flow",
    "storage": "id junction_id well_diameter well_depth well_friction_factor reservoir_p_max "
    "base_gas_capacity total_field_capacity initial_field_capacity_percent reduction_factor_max "
    "c_ratio_max status flow_injection_rate_min flow_injection_rate_max flow_withdrawal_rate_min "
    "flow_withdrawal_rate_max name owner_name storage_type daily_withdrawal_max "
    "seasonal_withdrawal_max edi_id",
}
CANDIDATE_TABLES = {"ne_pipe": "pipe", "ne_compressor": "compressor"}
"""Those of network expansion, each with the table whose candidates it holds."""
_COLUMNS |= {
    name: _COLUMNS[table].replace(" status ", " status construction_cost ")
    for name, table in CANDIDATE_TABLES.items()
}
COLUMNS = {table: tuple(names.split()) for table, names in _COLUMNS.items()}
"""In the order of a table that has no ``%column_names%`` line."""

NAME_COLUMNS = {"compressor": "compressor_station_name", "transfer": "exchange_point_name"}
ID_COLUMN = "gasblend_id"
"""Keeps an id that is not a whole number through an export. GasModels ignores it."""
UNLIMITED_FLOW = 1e9
STEEPEST_LEVEL = 0.0871557
"""The sine of 5°. GasModels takes gentler slopes as level."""
JOULES_PER_KWH = 3.6e6


@dataclass
class Network:
    """A GasModels network as its file states it."""

    scalars: Row
    tables: dict[str, list[Row]] = field(default_factory=dict)

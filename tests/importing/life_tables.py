"""Small made-up life tables in the layouts that people keep, and helpers that import them.

A table is written with | between its lines. Its lives are written in this notation:

    10      failed at age 10
    10+     still running at 10
    5-10    failed between 5 and 10
    3>10    observed from age 3, and failed at 10
    10x4    four such units
"""

# ruff: noqa: E501

from engine.log.building import build_log
from tests.sheets import imported, lives_in, write_text

USUAL = "30 10 50+ 20 40+"
GROUPED = "0-100x2 100-200x5 200-300x3 250 300+x9"
MIXED = "15 20+ 0-30 25-45 60"
LATE = "5>30 10 20>50+ 20 12>40+"
CHART = "1x3 2x3 3x5 3+x89 1x2 2x4 2+x134 1x4 1+x146"


def import_table(folder, table, **hints):
    """Return the import of a table that is written with | between its lines."""
    return imported(write_text(folder, table.replace("|", "\n") + "\n"), **hints)


def lives_of(result):
    """Return the lives of an import or a project, sorted."""
    return lives_in(build_log(result.dataset))


def question_roles(result):
    """Return the role that each open question of an import is about."""
    return [question.role for question in result.source.open_questions]


def coded(headers, failed, running, separator=","):
    """Return a table of the USUAL lives, with these two codes in its status column."""
    rows = zip((30, 10, 50, 20, 40), (failed, failed, running, failed, running), strict=True)
    return "|".join([headers, *(f"{age}{separator}{code}" for age, code in rows)])


# Each has its table, its lives, and then the role of each question that the import must ask.
LIVES = {
    "minitab_censor": (coded("Hours,Censor", "F", "C"), USUAL),
    "minitab_frequency": ("Temp80,Cens80,Freq|30,1,2|10,1,1|50,0,7|20,1,1", "30x2 10 50+x7 20", "type"),
    "minitab_arbitrary": ("Start,End,Freq|*,100,2|100,200,5|200,300,3|250,250,1|300,*,9", GROUPED),
    "minitab_large": ("Start,End,Frequency|*,40000,2|40000,45000,3|45000,*,9", "0-40000x2 40000-45000x3 45000+x9"),
    "jmp_censor_code": (coded("Time,Censor", "0", "1"), USUAL, "type"),
    "jmp_words": (coded("Time,Censor", "Failed", "Censored"), USUAL),
    "jmp_two_times": ("Start Time,End Time,Count|,100,2|100,200,5|200,300,3|250,250,1|300,,9", GROUPED),
    "jmp_dots": ("Hours Lower,Hours Upper,Weight|.,100,2|100,200,5|200,300,3|250,250,1|300,.,9", GROUPED),
    "jmp_time1_time2": ("Time1,Time2|15,15|20,|,30|25,45|60,60", MIXED),
    "jmp_type_and_bounds": (
        "HoursL,HoursU,Status,Count|,100,Left,2|100,200,Interval,5|200,300,Interval,3|250,250,Failed,1|300,,Right,9",
        GROUPED,
    ),
    "weibull_plain": ("State F or S,Time to F or S (Hr),Subset ID 1|F,30,A|F,10,B|S,50,|F,20,A|S,40,", USUAL),
    "weibull_grouped": (
        "Number in State,Last Inspected (Hr),State F or S,State End Time (Hr),Subset ID 1|2,0,F,100,A|5,100,F,200,A|"
        "3,200,F,300,B|1,250,F,250,A|9,200,S,300,",
        GROUPED,
    ),
    "weibull_free_form": ("Time Failed (Hr),Subset ID|30,A|10,A|20,B|25,B", "30 10 20 25"),
    "r_status_0_1": (coded("time,status", "1", "0"), USUAL),
    "r_status_1_2": (coded("time,status", "2", "1"), USUAL),
    "r_logical": (coded("time,event", "TRUE", "FALSE"), USUAL),
    "r_t_and_f": (coded("time,event", "T", "F"), USUAL),
    "r_row_names": ('"","time","status"|"1",30,1|"2",10,1|"3",50,0|"4",20,1|"5",40,0', USUAL),
    "r_lung": ("inst,time,status,age,sex|3,30,2,74,1|3,10,2,68,1|5,50,1,56,2|1,20,2,57,1|7,40,1,60,2", USUAL),
    "r_interval": ("time,time2,status|15,NA,1|20,NA,0|30,NA,2|25,45,3|60,NA,1", MIXED),
    "r_interval_matrix": ("time1,time2,status|15,1,1|20,1,0|30,1,2|25,45,3|60,1,1", MIXED),
    "r_interval2": ("left,right|15,15|20,Inf|-Inf,30|25,45|60,60", MIXED),
    "r_interval2_na": ("time,time2|15,15|20,NA|NA,30|25,45|60,60", MIXED),
    "r_printed": ('time|15|20+|30-|"[25, 45]"|60', MIXED),
    "r_counting": ("start,stop,event|5,30,1|0,10,1|20,50,0|0,20,1|12,40,0", LATE, "since"),
    "weibullr": ("left,right,qty|0,100,2|100,200,5|200,300,3|250,250,1|300,-1,9", GROUPED),
    "surpyval": ("x,c,n|30,0,2|10,0,1|50,1,7|20,-1,1", "30x2 10 50+x7 0-20"),
    "surpyval_right": (coded("x,c", "0", "1"), USUAL),
    "surpyval_bounds": ("xl,xr,n|0,100,2|100,200,5|200,300,3|250,250,1|300,inf,9", GROUPED),
    "surpyval_all": ("xl,xr,c,n|15,15,0,1|20,20,1,1|30,30,-1,1|25,45,2,1|60,60,0,1", MIXED),
    "surpyval_truncated": ("x,c,n,tl|30,0,1,5|10,0,1,0|50,1,1,20|20,0,1,-inf|40,1,1,12", LATE),
    "lifelines": (coded("T,E", "1", "0"), USUAL),
    "lifelines_entry": ("T,E,entry|30,1,5|10,1,0|50,0,20|20,1,0|40,0,12", LATE),
    "lifelines_named": (coded("duration,event_observed", "True", "False"), USUAL),
    "lifelines_bounds": ("lower_bound,upper_bound|15,15|20,inf|0,30|25,45|60,60", MIXED),
    "lifelines_table": (
        "event_at,removed,observed,censored,at_risk|10,3,2,1,12|20,4,4,0,9|30,5,0,5,5",
        "10x2 10+ 20x4 30+x5",
        "last_good",
    ),
    "reliability_fr": ("failures,right censored|30,50|10,40|20,", USUAL),
    "reliability_xcn": ("event time,censor code,number of events|30,F,2|10,F,1|50,C,7", "30x2 10 50+x7"),
    "reliability_fnrn": (
        "failures,number of failures,right censored,number of right censored|30,2,50,7|10,1,40,3|20,1,,",
        "30x2 10 20 50+x7 40+x3",
    ),
    "matlab": ("time,censoring|15,0|20,1|30,-1|60,0", "15 20+ 0-30 60"),
    "greater_and_less": ("Life (h)|15|>20|<30|25-45|60", MIXED),
    "ranges_with_counts": ("Hours,Units|<100,2|100-200,5|200 – 300,3|250,1|≥ 300,9", GROUPED),
    "only_ranges": ("Age,Failures|0-10,2|10-20,5|20-30,3", "0-10x2 10-20x5 20-30x3"),
    "plus_with_commas": ("Teil;Stunden|A;30,5|B;10|C;50,25+", "30.5 10 50.25+"),
    "plus_with_units": ("Life|30 h|10 h|50 h+|20 h|>40 h", USUAL),
    "stars": ("Weeks|30|10|50*|20|40*", USUAL),
    "plus_in_a_column": (coded("Hours,Censored", "", "+"), USUAL),
    "ticked_failures": (coded("Hours,Failed", "x", ""), USUAL),
    "only_survivors_marked": (coded("Hours,Note", "", "still running"), USUAL),
    "yes_and_no": (coded("Cycles,Failed?", "Yes", "No"), USUAL),
    "still_running": (coded("Hours,Still running", "N", "Y"), USUAL),
    "censored_flag": (coded("km,is_censored", "0", "1"), USUAL),
    "fatigue": (coded("Cycles,Result", "Broken", "Run-out"), USUAL),
    "pass_and_fail": (coded("Test hours,Result", "Fail", "Pass"), USUAL),
    "bare_status": (coded("Hours,Status", "1", "0"), USUAL, "type"),
    "bare_flag": (coded("Hours,Z", "1", "0"), USUAL, "type"),
    "stopped_test": ("Hours,Censor|30,1|10,1|50,0|50,0|50,0", "30 10 50+ 50+ 50+", "type"),
    "causes_by_number": ("time,status|30,1|10,2|50,0|20,1|40,0", USUAL, "type"),
    "modes_and_survivors": ("Hours,Status|30,Seal|10,Bearing|50,Suspended|20,Seal|40,Suspended", USUAL, "type"),
    "german": (coded("Laufzeit;Zustand", "ausgefallen", "intakt", ";"), USUAL),
    "french": (coded("Durée de vie;État", "Défaillant", "Censuré", ";"), USUAL),
    "spanish": (coded("Horas;Estado", "Falla", "Suspendido", ";"), USUAL),
    "portuguese": (coded("Tempo;Falhou", "Sim", "Não", ";"), USUAL),
    "chinese": (coded("时间,状态", "失效", "删失"), USUAL),
    "russian": (coded("Наработка;Состояние", "отказ", "работает", ";"), USUAL),
    "german_intervals": ("von;bis;Anzahl|0;100;2|100;200;5|200;300;3|250;250;1|300;;9", GROUPED),
    "no_headers": ("30,F|10,F|50,S|20,F|40,S", USUAL),
    "side_by_side": ("Failure times,Suspension times|30,50|10,40|20,", USUAL),
    "more_survivors": ("Failed (h),Still running (h)|30,50|,40|,45", "30 50+ 40+ 45+"),
    "present_age": ("Serial,Hours at failure,Current hours|A,30,|B,10,70|C,,50|D,20,|E,,40", USUAL),
    "counts_side_by_side": ("Hours,Failed,Suspended|10,1,0|20,1,|30,1,0|40,0,1|50,,2", "10 20 30 40+ 50+x2"),
    "readouts": (
        "Inspection (h),Failed,Still running|100,2,0|200,5,0|300,3,9",
        "0-100x2 100-200x5 200-300x3 300+x9",
        "last_good",
    ),
    "readouts_to_date": (
        "Readout hours,Cumulative failures,Suspended|100,2,0|200,7,0|300,10,9",
        "0-100x2 100-200x5 200-300x3 300+x9",
        "last_good",
        "count",
    ),
    "inspected_once": ("Hours,Inspected,Failed|400,39,0|1000,53,4|1400,33,2", "400+x39 0-1000x4 1000+x49 0-1400x2 1400+x31", "last_good"),
    "each_inspected_once": ("Age at inspection,Cracked|30,yes|50,no|40,no", "0-30 50+ 40+", "last_good"),
    "far_end": ("From,To,Number|0,100,2|100,200,5|200,300,3|250,250,1|300,99999,9", GROUPED, "last_good"),
    "entry_age": ("Unit,Entry age,Exit age,Failed|A,5,30,1|B,0,10,1|C,20,50,0|D,,20,1|E,12,40,0", LATE),
    "entry_and_interval": ("Observed from,Last seen OK,Found failed|5,20,30|8,0,10|3,50,", "5>20-30 8>8-10 3>50+"),
    "meter_readings": (
        "Truck,Installed at (h),Removed at (h),Reason|T1,100,130,Failed|T1,130,140,Failed|T1,140,190,Suspended|"
        "T2,500,520,Failed|T2,520,560,Suspended",
        USUAL,
    ),
    "several_lives_in_a_machine": ("Pump,Hours,F/S|P1,30,F|P1,10,S|P1,50,F|P2,20,S|P2,40,F", "30 10+ 50 20+ 40", "layout"),
    "planned_changes": ("Serial,Hours,Reason|A,30,Failure|B,10,Failure|C,50,Preventive|D,20,Failure|E,40,Running", USUAL),
    "with_a_date_too": (
        "Serial,Removal date,Hours,Status|A,2024-01-15,30,F|B,2024-02-20,10,F|C,,50,S|D,2024-03-25,20,F|E,,40,S",
        USUAL,
    ),
    "two_dates": (
        "Serial,Installed,Removed,Status|A,2024-01-01,2024-01-31,Failed|B,2024-01-05,2024-01-15,Failed|"
        "C,2024-01-01,2024-02-20,Suspended|D,2024-01-31,2024-02-20,Failed|E,2024-01-11,,Running",
        USUAL,
        "layout",
    ),
    "two_dates_and_a_start": (
        "Serial,Install date,Failure date,Observed from|A,2024-01-01,2024-01-31,2024-01-06|"
        "B,2024-01-10,2024-01-20,2024-01-06|C,2024-01-02,,2024-01-06",
        "5>30 10 4>29+",
        "layout",
    ),
    "unsorted_column": ("Hours|30|10|50|20|40", "30 10 50 20 40", "layout"),
    "sorted_lives": ("Time to failure|10|20|30", "10 20 30", "layout"),
    "one_survivor": ("Hours,Status|10,F|20,F|30,F|50,S", "10 20 30 50+", "layout"),
    "one_row_of_survivors": ("Hours,Status,Count|10,F,1|20,F,1|50,S,40", "10 20 50+x40"),
    "no_failures": ("Hours,Status|10,S|20,S", "10+ 20+"),
    "unknown_words": ("Unit,Hours,Tila|A,30,rikki|B,10,rikki|C,50,ehjä|D,20,rikki", "30 10 50 20", "type"),
    "legend": (coded('Hours,"Status (1=failed, 0=suspended)"', "1", "0"), USUAL),
    "legend_reversed": (coded("Hours,Failure flag (failed = 0)", "0", "1"), USUAL),
    "letters_in_the_cell": ("Life|30 F|10 F|50 S|20|40S", USUAL),
    "survival_time": (coded("Survival time (days),Died", "1", "0"), USUAL),
    "r_survfit": ("time,n.risk,n.event,n.censor|10,12,2,1|20,9,4,0|30,5,1,4", "10x2 10+ 20x4 30 30+x4", "last_good"),
    "at_risk": ("Time,At risk,Failed|10,12,2|20,9,4|30,5,1", "10x2 10+ 20x4 30 30+x4", "last_good"),
    "actuarial": ("Interval (h),Failures,Suspensions|0-100,2,1|100-200,5,0|200-300,3,9", "0-100x2 100+ 100-200x5 200-300x3 300+x9"),
    "interval_edges": ("Interval start,Interval end,Number failed|0,100,2|100,200,5", "0-100x2 100-200x5"),
    "total_of_codes": ("Unit,Hours,Suspended|A,30,0|B,50,1|C,40,1|Total,120,2", "30 50+ 40+"),
    "bad_count": ("Lower,Upper,Count|0,100,many|100,200,5|200,,9", "100-200x5 200+x9"),
    "with_a_total": ("Hours,Status,Qty|10,F,1|20,F,2|50,S,40|Total,,43", "10 20x2 50+x40"),
}  # fmt: skip

# Nevada charts. Each has the lives in CHART.
CHARTS = {
    "nevada": "Month,Shipped,Jul 2021,Aug 2021,Sep 2021|Jun 2021,100,3,3,5|Jul 2021,140,,2,4|Aug 2021,150,,,4",
    "iso": "Period,Quantity In-Service,2021-12,2022-01,2022-02|2021-11,100,3,3,5|2021-12,140,0,2,4|2022-01,150,0,0,4",
    "dates": "Ship date,Sold,01/07/2021,01/08/2021,01/09/2021|01/06/2021,100,3,3,5|01/07/2021,140,,2,4|01/08/2021,150,,,4",
    "no_years": "Month,Sales,Dec,Jan,Feb|Nov,100,3,3,5|Dec,140,,2,4|Jan,150,,,4",
    "totals": "Lot,Shipped,Jul-21,Aug-21,Sep-21,Oct-21,Total|Jun-21,100,3,3,5,,11|Jul-21,140,-,2,4,,6|Aug-21,150,-,-,4,,4|"
    "Total,390,3,5,13,,21",
    "minitab": "Ship,Month1,Month2,Month3|100,3,3,5|140,*,2,4|150,*,*,4",
    "months_in_service": "Built,Produced,1,2,3|2021-06,100,3,3,5|2021-07,140,2,4,|2021-08,150,4,,",
    "named_lots": "Lot,Shipped,Jul 2021,Aug 2021,Sep 2021|A,100,3,3,5|B,140,,2,4|C,150,,,4",
    "numbered": "Month,Shipped,2,3,4|1,100,3,3,5|2,140,,2,4|3,150,,,4",
}  # fmt: skip

# Each is the same fleet: A fails at 120 and 410 and ends at 600, B fails at 250 and ends at 700, C never fails by 500.
REPAIRS = {
    "start_and_stop": "id,tstart,tstop,status|A,0,120,1|A,120,410,1|A,410,600,0|B,0,250,1|B,250,700,0|C,0,500,0",
    "in_words": "Pump,From,To,Event|B,250,700,End|A,0,120,Failure|A,120,410,Failure|A,410,600,End|B,0,250,Failure|C,0,500,End",
    "last_costs_nothing": "System,Age,Cost|A,120,80|A,410,25|A,600,0|B,250,40|B,700,0|C,500,0",
    "last_counts_nothing": "System,Age,Frequency|A,120,1|A,410,1|A,600,0|B,250,1|B,700,0|C,500,0",
    "flagged": "System,Hours,Event|A,120,1|A,410,1|A,600,0|B,250,1|B,700,0|C,500,0",
    "f_and_e": "System ID,Event,Time to Event|A,F,120|A,F,410|A,E,600|B,F,250|B,E,700|C,E,500",
    "f_and_c": "Machine,Hours,Censor|A,120,F|A,410,F|A,600,C|B,250,F|B,700,C|C,500,C",
    "surpyval": "x,i,c|120,A,0|410,A,0|600,A,1|250,B,0|700,B,1|500,C,1",
}  # fmt: skip

# Repair logs that look a little like life tables, with their layout.
NOT_LIVES = {
    "Truck,km,Type|A,1000,C|A,2500,P|B,700,C|B,1500,P": "events",
    "Cumulative hours,Mode|10,a|20,b|35,|50,a": "events",
    "Hours,Status|10,F|20,F|30,F|50,End": "events",
    "System,Start,End,Failure time|A,0,100,10|A,0,100,50|B,0,80,20": "events",
    "Machine,Age,Part no|A,10,100-200|A,30,100-300|B,5,200-400": "events",
    "Date,Machine,Status,Hours|2024-01-15,A,Closed,3|2024-01-20,A,Suspended,2|2024-02-21,B,Open,1": "events",
    "Date,Units,Shift 1,Shift 2,Shift 3|2024-01-15,100,1,2,3|2024-01-16,120,0,1,1|2024-01-17,120,0,1,1": "events",
    "Machine,TBF,Censored|A,30,0|A,10,0|A,20,1|B,5,0|B,50,1": "gaps",
    "System,T1,T2|A,10,20|B,5,|C,7,9": "wide",
}

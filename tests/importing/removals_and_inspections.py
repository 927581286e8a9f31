"""Tables of inspections and of removals in many wordings, in the notation of tests.importing.life_tables."""

# 20 units, of which 1, 2 and 4 are found failed at three yearly inspections.
BATCH = "0-1 1-2x2 2-3x4 3+x13"
_ROWS = "|1,20,1|2,19,2|3,17,4"
# Each has its table and its lives.
INSPECTIONS = {
    "number_cracked": ("Age (years),Number inspected,Number cracked" + _ROWS, BATCH),
    "found_cracked": ("Year in service,Blades inspected,Found cracked" + _ROWS, BATCH),
    "unfamiliar_finding": ("Years,Tubes examined,Plugged" + _ROWS, BATCH),
    "german": ("Betriebsjahr,Geprüfte Schaufeln,Davon gerissen" + _ROWS, BATCH),
    "spanish": ("Años en servicio,Álabes inspeccionados,Agrietados" + _ROWS, BATCH),
    "french": ("Mois,Pièces contrôlées,Pièces fissurées" + _ROWS, BATCH),
    "with_a_total": ("Year in service,Inspected,Failed" + _ROWS + "|Total,56,7", BATCH),
    "some_withdrawn": ("Years,Inspected,Failed|1,20,1|2,15,2|3,13,4", "0-1 1+x4 1-2x2 2-3x4 3+x9"),
    "survivors_again": ("Years,Cracked,Intact|1,1,19|2,2,17|3,4,13", BATCH),
    "remaining_after": ("Years,Failed,Remaining|1,1,19|2,2,17|3,4,13", BATCH),
    "two_batches": (
        "Site,Years,Inspected,Failed|North,1,20,1|North,2,19,2|North,3,17,4|South,2,10,3|South,4,7,2",
        BATCH + " 0-2x3 2-4x2 4+x5",
    ),
    "new_cracks": ("Inspection,Years,Units inspected,New cracks|1,1,20,1|2,2,19,2|3,3,17,4", BATCH),
    "population": ("Age,Population,Failures" + _ROWS, "1 2x2 3x4 3+x13"),
    "survivors_before": ("Years,Survivors,Failures" + _ROWS, "1 2x2 3x4 3+x13"),
    "calendar": ("Year,Year installed,Inspected,Failed|2021,2020,20,1|2022,2020,19,2|2023,2020,17,4", BATCH),
    "other_units": ("Years,Inspected,Failed|1,20,1|2,25,2|3,17,4", "0-1 1+x19 0-2x2 2+x23 0-3x4 3+x13"),
}

# Two failures, two units taken out unfailed at 20 and 40 days, and two in service.
REMOVED = "30 10 20+ 40+ 25+ 45+"


def dated(headers, *reasons, running=""):
    """Return a table of the REMOVED lives between two dates. The four reasons are those of the units taken out."""
    spans = ("01-01,2024-01-31", "01-05,2024-01-15", "01-31,2024-02-20", "01-15,2024-02-24", "01-30,", "01-10,")
    rows = zip("ABACDB", spans, (*reasons, running, running), strict=True)
    return "|".join([headers, *(f"P-{pump},2024-{span},{reason}" for pump, span, reason in rows)])


def aged(headers, *reasons, running=""):
    """Return a table of the REMOVED lives with their ages. The four reasons are those of the units taken out."""
    rows = zip((30, 10, 20, 40, 25, 45), (*reasons, running, running), strict=True)
    return "|".join([headers, *(f"S{number}7,{age},{reason}" for number, (age, reason) in enumerate(rows))])


SEALS = "Pump,Date fitted,Date removed,Reason for removal"
REMOVALS = {
    "seals": dated(SEALS, "Leaking", "Face cracked", "Planned change", "Pump overhaul"),
    "faults_that_sound_like_work": dated(SEALS, "Dry running", "Unplanned change", "No fault found", "Upgrade"),
    "still_fitted": dated(SEALS, "Leaking", "Worn", "PM", "Time expired", running="Still fitted"),
    "suspended": dated("Pump,Installed,Removed,Status", "Failed", "Failed", "Suspended", "Suspended"),
    "replaced": dated("Pump,Installed on,Replaced on,Why", "Seized", "Noisy", "Scheduled", "Modification"),
    "german": dated("Pumpe,Einbaudatum,Ausbaudatum,Ausbaugrund", "Undicht", "Verschleiß", "Planmäßig", "Umbau"),
    "spanish": dated("Bomba,Fecha de montaje,Fecha de retiro,Motivo", "Fuga", "Rotura", "Cambio preventivo", "Mejora"),
    "french": dated("Pompe,Date de pose,Date de dépose,Motif de dépose", "Fuite", "Usure", "Préventif", "Révision"),
    "portuguese": dated(
        "Bomba,Data de instalação,Data de remoção,Motivo da troca", "Vazamento", "Desgaste", "Preventiva", "Revisão"
    ),
    "flag": dated("Pump,Date fitted,Date removed,Planned", "No", "No", "Yes", "Yes"),
    "ticks": dated("Pump,Date fitted,Date removed,Planned", "", "", "Yes", "Yes"),
    "readings": (
        "Tyre,Km at fitting,Km at removal,Current km,Removal reason|A,100,130,,Puncture|B,0,10,,Worn|"
        "C,50,70,,Planned|D,300,340,,Vehicle sold|E,130,,155,|F,10,,55,"
    ),
    "words_for_a_date": dated(SEALS, "Leaking", "Worn", "Planned", "Planned").replace(",,", ",still fitted,"),
    "hours": aged("Serial,Hours,Reason for removal", "Leaking", "Face cracked", "Planned change", "Pump overhaul"),
    "modes": aged("Serial,Hours,Failure mode", "Spalling", "Fatigue", "Scheduled change", "Machine sold"),
    "status": aged("Serial,Hours,Status", "Failed", "Failed", "Withdrawn", "Withdrawn", running="Still in service"),
    "outcome": aged("Serial,Km,Outcome", "Broken", "Broken", "Planned change", "Retrofit", running="In use"),
}

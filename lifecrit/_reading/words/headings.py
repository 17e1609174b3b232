"""The words in columns' names, by what they say. AROUND_ words may stand beside a role's own."""

from lifecrit._reading.words.vocabulary import TIME_UNITS, UNITS, word_set

# Times, statuses, counts and labels.
TIME = UNITS | word_set(
    """time times t lifetime lifetimes life lives lifespan duration durations ttf tbf tte futime
    stime survtime survt failtime mileage odometer zeit lebensdauer laufzeit ausfallzeit dauer temps
    durée tiempo duración vida tempo durata tijd tid czas время наработка 时间 時間 寿命 시간"""
)
AROUND_TIME = TIME_UNITS | word_set(
    """to of in at on until between the or de vie number no n count failure failures fail event
    death survival surv follow up followup fu observed operating service running run test
    thousands millions"""
)
PERIODS = word_set("day week month cycle survival")
# These keep a time's name from being loose, though they do not make it exact.
OF_USE = word_set("age os total flight operation use usage elapsed fatigue breakdown before")
FAILURE = word_set(
    """failed fail failure failures dead death deaths died event events observed uncensored broken
    relapse ausfall ausgefallen ausfälle ereignis défaillance panne falla fallo falha evento
    événement отказ"""
)
ALIVE = word_set("alive survived running")
CENSORED = ALIVE | word_set("censored suspended suspension suspensions runout zensiert censuré")
# Packages disagree on what 1 means under these.
CENSORING = word_set("cens censor censoring censorship cnsr cen zensur zensierung censura")
EITHER = CENSORING | CENSORED | FAILURE
REMOVED = CENSORED | CENSORING | word_set("removed removals withdrawn lost runouts")
SURVIVORS = REMOVED - {"lost"} | word_set("survivor survivors surviving unfailed")
STATUS = word_set("status fustat fstat delta statut estado stato статус")
PERHAPS_STATUS = word_set("state outcome result indicator flag code type mode cause condition stat")
PERHAPS_STATUS |= word_set("zustand état c") | STATUS | EITHER
AROUND_STATUS = word_set("is has was did indicator ind flag code right unit occurred vital os type")
COUNT = word_set("count counts qty quantity freq frequency n units")
COUNT |= word_set("anzahl stück quantité cantidad quantidade")
NUMBER = word_set("number num no nr nombre")
PERHAPS_COUNT = COUNT | NUMBER | word_set("amount mult multiplicity weight weights wt w")
AROUND_COUNT = PERHAPS_COUNT | word_set("of in state items pcs group")
ONE_UNIT = word_set("id serial sn unit system subject patient individual person asset")
UNIT_OR_KIND = word_set("device machine engine vehicle equipment item specimen sample component")
UNIT_OR_KIND |= word_set("part aircraft car truck locomotive pump")
COVARIATES = word_set(
    """id rownames row index obs serial unit item specimen sample subject patient sex gender male
    female group grp arm treatment treat trt rx drug lot batch plant site supplier vendor model
    machine line shift temp temperature voltage stress stresses load dose gruppe charge groupe
    grupo volts kv degrees celsius humidity spec ci"""
)
ENDS = {
    "lower": word_set("lower left low lo l from lb xl"),
    "upper": word_set("upper right high hi r u to ub xr"),
    "entry": word_set("start tstart entry enter begin ageentry entryage entrytime starttime"),
    "exit": word_set("stop tstop end exit ageexit exitage exittime stoptime endtime"),
}

# What a number measures, where that is not a life.
DOWNTIME = word_set(
    """downtime downtimes down repair repairs mttr outage stoppage stopped idle standby labor labour
    restoration restore fix maintenance lost stillstand stillstandszeit ausfalldauer reparatur
    reparaturzeit reparaturdauer arrêt réparation parada parado paro reparo reparación inactividad
    manutenção mantenimiento fermo perbaikan простой 停机时间 维修时间"""
)
WAITING = word_set("recovery response resolution resolve wait waiting delay lead setup")
NO_TIME = word_set(
    """cost costs price usd eur gbp dollars euros expense revenue kosten coût costo coste custo mtbf
    mttf mtbr availability oee percent pct afr rate lambda fit probability"""
)
#: Words that make a name a time up to an event, whatever the event is.
UP_TO = word_set("between since before until after entre zwischen")
DURATION = word_set(
    "duration durations dauer durée duración duração durata durasi minutes mins min"
)
LIFETIME = word_set(
    """life lives lifetime lifetimes lifespan ttf tbf tte futime stime survtime survt survival
    failtime age lebensdauer vie vida 寿命"""
)
#: Names of running time that hold no other word for a time.
UPTIME = word_set(
    """uptime runtime runhours ophours poh exposure pyears betriebszeit horímetro horómetro
    hourmeter hobbs smu smr meter odo kilometraje kilométrage readout readpoint 运行时间"""
)
RUNNING = UPTIME - {"readout", "readpoint"} | word_set(
    """operating operation operational operated op run running up working worked service flight
    flying power powered use usage engine laufzeit betriebsstunden operação operación funcionamiento
    funcionamento fonctionnement marche operasi наработка km kilometers kilometres miles mileage
    odometer cycles"""
)
SURELY_METER = word_set(
    """meter hourmeter hobbs smu smr horímetro horómetro counter cumulative cum accumulated
    acumulado"""
)
METER = SURELY_METER | word_set("odometer odo reading zählerstand")
TOTAL = word_set("total cumulative accumulated fleet sum exposure pyears gesamt totales totais")
FOR_EACH = word_set("per each average avg mean test stress duration readout readpoint")
STRESS = word_set("temp temperature tj ta stress voltage volts bias humidity rh load condition")
ACCELERATED = word_set("equivalent equiv eq edh accelerated effective")
HOURS_IN = {"min": 1 / 60, "minutes": 1 / 60, "mins": 1 / 60, "seconds": 1 / 3600, "days": 24}
HOURS_IN |= {"day": 24, "weeks": 168, "week": 168, "months": 730, "month": 730, "years": 8766}

# Counts of failures, and of the units among which they came.
FAILURES = word_set(
    """failures fails breakdowns faults rejects rejections deaths events outages ausfälle störungen
    pannes défaillances fallas fallos falhas averías quebras guasti storingen kerusakan отказы
    отказов 故障次数 故障数"""
)
ONE_FAILURE = word_set("failed fail failure breakdown fault reject rej rejected defective outage")
#: These may count failures, or something that a unit went through before its one failure.
MISHAPS = word_set(
    """repairs incidents errors defects stops stoppages trips crashes returns replacements removals
    shutdowns interruptions claims paradas paros arrêts repair incident error defect stop"""
)
NO_COUNT = word_set(
    """rate per id code mode type cause class category prior previous past expected allowed
    predicted max mean avg average probability prob ratio fit"""
)
SAMPLE = word_set("ss samples samplesize tested inspected stressed risk population duts stichprobe")
MANY_UNITS = word_set(
    """units devices drives disks machines parts pieces pcs items vehicles pumps systems assets
    components specimens modules"""
)

# What a label names.
MACHINE = word_set(
    """machine equipment equip eqp asset rig unit serial sn device vehicle truck bus car aircraft
    tail engine locomotive pump compressor turbine motor generator robot press elevator server host
    node drive disk system tag maschine anlage équipement máquina equipo equipamento ativo activo
    macchina mesin оборудование 设备"""
)
AROUND_LABEL = NUMBER | word_set("id name code ref tag de do da del nome nombre código")
LOT = word_set("lot lots batch wafer charge lote los")
GROUPS = LOT | word_set(
    """group grp arm treatment plant site rig supplier vendor model oven chamber board temp
    temperature voltage stress gruppe groupe grupo"""
)
OUTCOME_KINDS = word_set("endpoint etype outcome transition")
LOG = word_set(
    """cause reason technician description ticket wo order action alarm fault problem symptom
    priority severity shift causa motivo ursache"""
)
ENDS_IN_ID = word_set("acid fluid liquid solid grid hybrid valid invalid void lipid rapid paid mid")

# What a date dates. The first role that has one of a name's words is its role.
DATE = word_set("date dates datetime timestamp datum fecha dt tanggal дата 日期")
DATE_ROLES = {
    "birth": word_set(
        """install installed installation commissioned commissioning inservice manufactured
        manufacture manufacturing mfg built purchase purchased deployed deployment shipped ship sold
        sale delivered delivery birth born fitted mounted activated activation enrolled enrollment
        diagnosis inbetriebnahme einbau einbaudatum instalación instalação"""
    ),
    "repair": word_set(
        "repair repaired restored restoration resolved resolution closed fixed recovered up restart"
    ),
    "failure": (FAILURE - {"event", "events", "observed", "evento", "ereignis"})
    | word_set("breakdown fault outage down downtime incident ausfalldatum avería"),
    "removal": word_set(
        """removed removal replaced replacement retired retirement decommissioned scrapped returned
        return pulled seen censored censor suspended suspension ausbau"""
    ),
    "start": ENDS["entry"] | word_set("started from beginn inicio début"),
    "end": ENDS["exit"] | word_set("ended finish finished to ende fin fim"),
}

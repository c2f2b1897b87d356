"""The words that are known. A word that is missing here costs a doubt or a question."""

import re
import unicodedata
from functools import lru_cache

from gofdist.reading.formats.units import UNITS


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# What became of a unit.
FAILED = words(
    "fail fails failed failure failures event events dead death deaths died observed uncensored"
)
"""Name the status outright. Those that follow give way to them."""
ALSO_FAILED = words(
    "deceased exact broken broke break breaks breakdown fracture fractured rupture ruptured burst "
    "cracked defective faulty fault relapse relapsed recurrence recurred progression progressed "
    "occurred ausfall ausfalle ausgefallen ereignis bruch gebrochen defekt tot verstorben "
    "defaillance defaillant panne deces decede fallo falla fallado muerto fallecido falha guasto "
    "отказ"
)
CENSORED = words(
    "censored cnsr suspended suspension suspensions survived alive running runout runouts "
    "zensiert censurado censurada"
)
UNCLEAR = words("cens cen censor censors censoring censorship censure censura zensur zensierung")
"""As a value they mean censored; above 0 and 1, they are used in both senses."""
ALSO_CENSORED = words(
    "susp suspend survivor survivors surviving living unfailed unbroken intact withdrawn "
    "withdrawal withdrawals withdrew removed removal removals lost ltfu dropout dropouts ongoing "
    "operating operational functioning durchlaufer intakt lebt lebend vivant vivo suspendido"
)
MILDLY_CENSORED = words(
    "working service use operation active ok okay good pass passed functional healthy "
    "serviceable retired stopped terminated discontinued"
)
"""Mean censored in a status, but are no sign of one elsewhere."""
TAKEN_OFF = words("removed removal removals withdrawn withdrawal withdrawals")
DETECTED = words("detect detects detected quantified")
UNDETECTED = words("u uj nd <")
QUALIFIERS = UNDETECTED | words("j j+ j- b jb e d =")
"""A laboratory's letters, where U is undetected and J is an estimated value."""
BELOW_LIMIT = words("nd bdl bql blq bloq nondetect nondetects undetected")
LIMIT = words("lod loq lloq dl mdl rl mrl pql lor lq limit detection nachweisgrenze")
NEGATION = words("not no non un never without free nicht kein keine ohne pas sans sin")
TRUE = words("1 true t yes y ja j wahr oui vrai si sim verdadero")
FALSE = words("0 false no n nein falsch non faux falso nao")
TICKS = words("x * ✓ ✔ √ • + †")
STATUS = words("status state delta fustat outcome result etat statut estado статус")
ENDPOINTS = words("os pfs dfs rfs efs dss overall")
FILLER = words(
    "is was has had did does were are be been the a an of or to at in on by for and as yet still "
    "flag indicator ind code type unit units item items part patient subject specimen y n yes "
    "right currently s f"
)

# Times.
TIME = words(
    "time times lifetime lifetimes life lives lifespan lifelength duration durations elapsed "
    "runtime uptime tenure ttf tte tbf futime stime survtime aval followup mileage odometer "
    "endurance zeit lebensdauer dauer laufzeit standzeit lastwechsel lastspiele schwingspiele "
    "temps duree tiempo duracion tempo durata tijd czas время наработка km"
)
TIME |= {word for word in UNITS if len(word) > 2} - words("tag sec std rev ore dia min second")
WEAK_TIME = words("t x h age value values strength survival surv os pfs nf distance")
TIME_FILLER = words(
    "total operating operation run running service test survival follow up fu until till since "
    "between flight engine number num no observation study last ao de bis zum vie million "
    "millions thousands k"
)
NOT_LIFETIME = words(
    "per rate repair downtime cure curing soak dwell warranty lead wait setup hold ramp planned "
    "rated nominal expected predicted target design model calendar birth education mean average "
    "log ln cost price"
)
UNIT = words("unit units uom einheit unite unidad")
DATE = words("date dates datum fecha dt timestamp datetime dob dod")
ENTRY = words(
    "entry entered enter enrol enroll enrolment enrollment enrolled recruitment tstart t0 tl "
    "delayed eintritt"
)
START = words(
    "start started starting begin beginning began from install installed installation birth born "
    "dob commissioned commissioning manufactured sold purchase purchased shipped initial first "
    "diagnosis randomised randomized baseline einbau inbetriebnahme beginn debut inicio"
)
END = words("end ended ending stop stopped exit finish finished final tstop ende fin ausbau")
LAST_SEEN = words("last followup follow fu seen contact current today cutoff report")
EARLIER = words("last previous prev prior")
LOWER = words("lower left lo low l lb xl lwr ltime untere inf")
UPPER = words("upper right hi high r u ub xr upr rtime obere sup")
INSPECTED = words("inspected inspection readout checked check visit tested examined")

# Counts.
COUNT = words(
    "count counts freq frequency qty quantity multiplicity anzahl haufigkeit stuckzahl effectif "
    "effectifs quantite cantidad quantidade quantita aantal antal"
)
SHIPPED = words("shipped shipments ships sold sales built produced installed quantity qty volume")
SHIPPED |= words("delivered verkauft geliefert ausgeliefert ventes vendus ventas vendidos")
WEAK_COUNT = words("n number num no nr nb units #")
MAYBE_COUNT = words(
    "repeats replicates reps copies pieces pcs occurrences cases amount many stuck menge nombre"
)
WEIGHT = words("weight weights wt wts w wgt")
CUMULATIVE = words("cum cumul cumulative accumulated")
SUMMARY = words(
    "total totals subtotal sum mean average avg median std stdev stddev sd deviation variance "
    "mttf mtbf summe gesamt mittelwert standardabweichung moyenne promedio"
)
MILD_SUMMARY = words("min max minimum maximum count n range cv all overall beta eta shape scale")

# The rest.
MODE = words("mode modes cause causes mechanism ursache fehlerart ausfallart")
SERIAL = words("id ids pid serial sn usubjid subjid vin barcode seriennummer")
IDENTIFIER = SERIAL | words("index idx row rownames rank obs seqno unnamed name ticket tag invoice")
IDENTIFIER |= {"order", "ref"}
THING = words(
    "unit item specimen sample subject patient asset device part case record no nr i number #"
)
SYSTEM = words("unit subject patient asset device system machine engine equipment vehicle")
EXCLUDED = words("exclude excluded exclusion outlier invalid omit omitted discard discarded")
MEASURES = words("ppm ppb mpa gpa ksi psi kn kv mm").union(UNITS)
GROUP = words(
    "group grp arm lot batch supplier vendor manufacturer design material treatment trt rx site "
    "plant line brand alloy sample type kv v mpa c"
)
COVARIATE = GROUP - {"c", "v", "sample", "type"} | words(
    "age sex gender male female race ethnicity dose dosage temp temperature voltage volts stress "
    "load pressure humidity rh speed rpm hz amplitude torque centre center hospital clinic region "
    "country location factory machine rig operator shift model make stage grade score ecog karno "
    "karnofsky bmi height weight wt size diameter length width thickness mass smoker smoking cost "
    "price income nodes well position side cohort strata stratum therapy drug placebo treated "
    "alter geschlecht gewicht temperatur volt inst institution"
)
CONCENTRATION = words("conc concentration ppb ppm ppt mg ug μg ng pg titer titre copies analyte")

_STEMS = FAILED | CENSORED | UNCLEAR | STATUS | TIME | DATE | ENTRY | START | END | COUNT
_STEMS |= TIME_FILLER | ENDPOINTS
_STEMS |= words("is to in not non left right lower upper trunc trun mode age surv risk at n code")
_KNOWN = _STEMS | ALSO_FAILED | ALSO_CENSORED | NOT_LIFETIME | COVARIATE | BELOW_LIMIT
_COMPOUND_ENDS = ("stunden", "zeit", "dauer", "zyklen", "datum")


@lru_cache(maxsize=8192)
def tokens(text: str) -> tuple[str, ...]:
    """`isCensored` is is, censored; `timetofailure` is time, to, failure."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][A-Za-z])", " ", text[:300]).replace("n't", " not")
    plain = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    found = re.findall(r"\bt0\b|[^\W\d_]+|\d+|[#%]", "".join(plain).casefold())
    return tuple(part for word in found for part in _unglued(word) or (word,))


def _unglued(word: str, most: int = 3) -> tuple[str, ...]:
    if word in (_KNOWN if most == 3 else _STEMS):
        return (word,)
    if most == 3 and len(word) < 6:
        return ()
    for cut in range(len(word) - 1, 0, -1) if most > 1 and len(word) < 30 else ():
        if word[:cut] in _STEMS and (rest := _unglued(word[cut:], most - 1)):
            return (word[:cut], *rest)
    end = next((end for end in _COMPOUND_ENDS if most == 3 and word.endswith(end)), None)
    return () if end is None else (word.removesuffix(end), end)

"""Swedish."""

TEXTS = {
    "too_wet": "{who} visar {rh:.1f} % på {depth} mm djup. Med osäkerheten {uncertainty} procentenheter är "
    "det över gränsen {limit} %. Håll rummet varmt och luften torr.",
    "too_wet/errs_low": "{who} visar {rh:.1f} %, över gränsen {limit} %, på ett ställe som är torrare än det"
    " avgörande. Håll rummet varmt och luften torr.",
    "wrong_depth/shallow": "{who} sitter på {depth} mm djup och visar för torrt, eftersom ytan torkar först."
    " Mät på {wanted} mm djup.",
    "wrong_depth/deep": "{who} sitter på {depth} mm djup, under det avgörande djupet. Mät på {wanted} mm "
    "djup.",
    "near_pipe": "{who} sitter {distance} mm från ett värmerör och visar för torrt. Mät mitt emellan två "
    "rör.",
    "near_pipe/modelled": "{who} sitter {distance} mm från ett värmerör och visar för torrt: enligt modellen"
    " cirka {effect:.1f} procentenheter lägre än mellan rören. Mät mitt emellan två rör.",
    "near_pipe/unknown": "{who} kan sitta intill ett värmerör, där plattan visar för torrt. Ange "
    "pipe_distance_mm eller mät mitt emellan två rör.",
    "near_edge": "{who} sitter {distance} m från en yttervägg, där plattan torkar snabbare. Mät minst 2 m "
    "in.",
    "temperature": "{who} håller {temperature:.1f} °C, men golvet ska användas vid {service} °C. Betongens "
    "fuktighet följer temperaturen. Låt plattan hålla sig inom 5 grader från det i en vecka.",
    "temperature/unknown": "{who} saknar temperatur. Mät även plattans temperatur.",
    "unsettled": "{who} har ändrat temperatur med {swing:.1f} grader den senaste veckan, vilket stör "
    "mätvärdet. Håll temperaturen jämn i en vecka.",
    "stale": "{who} har inte gett något värde på {days:.0f} dagar. Töm loggern och kontrollera batteriet.",
    "stale/spot": "{who} är {days:.0f} dagar gammal. Gör en ny mätning.",
    "stale/never": "{who} har inga värden efter gjutningen. Kontrollera filen och kolumnen.",
    "faulty_sensor": "{who} har gett mest felaktiga värden i tre dagar ({flag}). Kontrollera att den är torr"
    " och sitter tätt i hålet. Lägg efter åtgärden till en kalibrering eller ett undantag med det datumet.",
    "too_new": "{who} har mätt i färre än tre dagar. Låt den komma i jämvikt i hålet.",
    "last_seen_wet": "{who} räknas inte, men visade {rh:.1f} % under de senaste två veckorna, för fuktigt "
    "för gränsen {limit} %. Gör en giltig mätning på samma ställe.",
    "no_reading": "Det finns inget giltigt värde från {wanted} mm djup, där gränsen är {limit} %. Sätt en "
    "givare där eller gör en borrhålsmätning.",
    "unread_input": "{what} kunde inte läsas och kan visa ett fuktigt ställe. Rätta felet och kör igen.",
    "not_cast": "Plattan är inte gjuten ännu.",
    "dry": "Det fuktigaste giltiga värdet är {rh:.1f} % på {depth} mm djup. Med osäkerheten {uncertainty} "
    "procentenheter ligger det inom gränsen {limit} %.",
    "unconfirmed": "Loggrar visar bara trenden. Beställ nu, innan golvet läggs, en borrhålsmätning eller "
    "mätning på uttaget prov: {where}.",
    "unconfirmed/later": "Boka en borrhålsmätning eller mätning på uttaget prov till omkring {day}: {where}.",
    "coated": "Golvbeläggningen lades {day}.",
    "early_heating": "Värmen sattes på {days:.0f} dagar efter gjutningen. Betongen bör härda i tre veckor "
    "först; leta efter sprickor.",
    "fast_ramp": "Plattan värmdes {rise:.1f} grader på ett dygn {day}. Höj med högst 5 grader per dygn.",
    "hot_surface": "Golvytan nådde cirka {temperature:.1f} °C {day}, över beläggningens {limit} °C. Sänk "
    "värmen.",
    "warm_after_coating": "Plattan höll {temperature:.1f} °C {day}, strax efter att en tät beläggning lagts."
    " Det driver upp fukt till limmet. Håll den under 25 °C de första två månaderna.",
    "heating_not_dated": "Plattan är varmare än rummet, så värmen antas vara på. Ange heating.started.",
    "over_limit_coated": "{who} visar {rh:.1f} % under beläggningen, över gränsen {limit} %. Låt undersöka "
    "golvet.",
    "peak_over_limit": "Under beläggningen når modellen {rh:.1f} % omkring {day} ({case}) och ligger över "
    "gränsen {limit} % i {days} dagar. En torrare platta eller öppnare beläggning sänker toppen.",
    "rewetted": "Plattan blev fuktigare omkring {day}, mer än rumsluften förklarar. Leta efter läckage eller"
    " spill.",
    "too_few_places": "ASTM F2170 kräver {wanted} mätställen på {area} m², och {found} räknas. Lägg till "
    "fler.",
    "who/probe": 'Givare "{name}"',
    "who/borehole": "Borrhålsmätningen {day}{place}",
    "who/sample": "Provmätningen {day}{place}",
    "what/column": 'Kolumnen för punkt "{name}"',
    "what/file": "En del av {name}",
    "what/zone": "Denna zon",
    "where/depth": "på {depth} mm djup",
    "where/depths": "på {deep} och {shallow} mm djup",
    "where/edge": "minst 2 m från ytterväggarna",
    "where/pipe": "mitt emellan två rör",
    "case/unheated": "utan golvvärme",
    "case/heated": "med planerad värme",
    "case/summer": "med värmen avstängd på sommaren",
    "status/ready": "Klar att belägga",
    "status/unconfirmed": "Klar, när en kontrollmätning bekräftar det",
    "status/not_ready": "Inte klar: belägg inte",
    "status/unknown": "Går inte att avgöra: belägg inte",
    "status/coated": "Belagd",
    "forecast/probes": "Väntas klar omkring",
    "forecast/near_pipe": "Enligt rörmodellen klar mellan rören omkring",
    "forecast/spot_readings": "Enbart enligt kontrollmätningar klar omkring",
    "forecast/planning": "Planeringsbedömning utan mätning: klar omkring",
    "forecast/range": "Troligast mellan {p10} och {p90}, om rummet håller {room}.",
    "forecast/open": "Knappast före {p10}, kanske år senare, om rummet håller {room}.",
    "forecast/never": "Vid {room} blir plattan aldrig tillräckligt torr. Luften måste vara torrare eller "
    "plattan varmare.",
    "forecast/years": "Vid {room} behöver plattan över tre år. Luften måste vara torrare eller plattan "
    "varmare.",
    "forecast/room": "{temperature:.0f} °C och {rh:.0f} % RF",
    "assumed": "Inte mätt, därför antaget: {what}.",
    "assumed/room": "ett rum med {temperature} °C och {rh} %",
    "assumed/rh": "rumsluft med {rh} %",
    "assumed/both": "samma luft under plattan",
    "assumed/ground": "mark vid {temperature} °C",
    "assumed/tight": "tät undersida",
    "change/temperature": "rummet {value:.3g} °C",
    "change/rh": "luften {value:.3g} % RF",
    "change/heating_from": "golvvärme från {value}",
    "change/covering": "{value} som beläggning",
    "days_sooner": "{days} dagar tidigare",
    "simulated": "Simulerade data",
    "as_of": "Läget {time}",
    "outdated": "Sidan är över tre dagar gammal. Belägg inte utifrån den, utan kör slabwatch igen.",
    "do_now": "Att göra nu",
    "why": "Mer om mätvärdena",
    "warning": "Varning",
    "curve": "Uttorkningskurva",
    "curve/limit": "Gräns {rh} %",
    "curve/target": "Värdet ska ned till {rh} %",
    "curve/fan": "Prognos, 80 % intervall",
    "curve/spot": "Kontrollmätning",
    "rh": "RF, %",
    "sooner": "Så torkar det snabbare",
    "after": "Under beläggningen, enligt modellen",
    "after/within": "Lagd {coated}, {case}: högst {rh:.1f} % omkring {day}, inom gränsen {limit} %.",
    "after/over": "Lagd {coated}, {case}: högst {rh:.1f} % omkring {day}, och {days} dagar över gränsen "
    "{limit} %.",
    "at_least": "minst {days}",
    "no_slab": "Ingen zon har en betongplatta, så det finns ingen bedömning.",
    "research": "Alla mätningar och modeller (på engelska)",
    "all_sites": "Alla objekt",
    "tools": "Lägg till data eller prova (på engelska)",
    "record": "Fuktmätningsprotokoll",
    "record/confirmed": "En kontrollmätning har bekräftat bedömningen.",
    "record/unconfirmed": "Ingen kontrollmätning har bekräftat att plattan är klar.",
    "record/when": "Gör en när givarna visar att den är klar: {where}.",
    "record/slab": "Platta och förhållanden",
    "record/layers": "Skikt uppifrån: {layers}.",
    "record/cast": "Gjuten {day}.",
    "record/heating": "Golvvärme från {day}.",
    "record/room": "Rummet de senaste två veckorna: {room}.",
    "record/places": "Giltiga mätställen: {found}. ASTM F2170 kräver {wanted}.",
    "record/readings": "Givare och kontrollmätningar",
    "record/columns": "Mätning|Djup, mm|Från vägg, m|Från rör, mm|RF, %|Osäkerhet|°C|Räknas",
    "yes": "ja",
    "no": "nej",
    "record/calibrations": "Kalibreringar: avläst -> referens",
    "record/none": "Inga.",
    "record/more": "Ytterligare {count} finns i den fullständiga rapporten.",
    "record/rules": "Tillämpade regler",
    "record/limit": "högst {rh} % på {depth} mm djup",
    "record/rule": "Gränser, inklusive osäkerhet: {limits}. En givares värde är det högsta av de tre senaste"
    " dygnsmedelvärdena, och det fuktigaste stället avgör. Ett värde räknas om det är taget högst 5 mm över "
    "eller 10 mm under det djupet, på avstånd från varma rör och ytterväggar, inom 5 K från {service} °C, "
    "stabilt inom 3 K under en vecka, felfritt och högst 3 dagar gammalt (14 för en kontrollmätning). En "
    "modell gör aldrig en platta klar.",
    "record/files": "Indatafiler med SHA-256",
    "record/sign": "Ort och datum|Namn|Underskrift",
}

"""These are the texts in Swedish."""

TEXTS = {
    "too_wet": "{who} visar {rh} {at}. Med osäkerheten {uncertainty} procentenheter är det "
    "över gränsen {limit} %. Håll rummet varmt och luften torr.",
    "too_wet/errs_low": "{who} visar {rh}, över gränsen {limit} %, och kan bara visa för torrt. Håll rummet "
    "varmt och luften torr.",
    "too_wet/dew": "{who} är våt av kondens. Leta efter vatten där. Finns inget, gör en borrhålsmätning "
    "intill: {there}.",
    "too_wet/also": "{who} är också för fuktig: {rh} {at}.",
    "too_wet/retested": "{who} var {rh:.1f} %, för fuktigt för gränsen {limit} %. {cure}",
    "wrong_depth/shallow": "{who} sitter på {depth} mm djup och visar för torrt, eftersom ytan torkar "
    "först. Mät på {wanted} mm djup.",
    "wrong_depth/deep": "{who} sitter på {depth} mm djup, under det avgörande djupet. Mät på {wanted} mm "
    "djup.",
    "near_pipe": "{who} sitter {pipe} mm från ett värmerör och visar för torrt. Mät mitt emellan två rör.",
    "near_pipe/modelled": "{who} sitter {pipe} mm från ett värmerör och visar för torrt: enligt modellen "
    "cirka {effect:.1f} procentenheter lägre än mellan rören. Mät mitt emellan två rör.",
    "near_pipe/unknown": "{who} kan sitta intill ett värmerör, där plattan visar för torrt. Ange avståndet "
    "från röret eller mät mitt emellan två rör.",
    "near_edge": "{who} sitter {edge} m från en yttervägg, där plattan torkar snabbare. Mät minst 2 m in.",
    "temperature": "{who} håller {temperature:.1f} °C, men golvet ska användas vid {service} °C. Betongens "
    "fuktighet följer temperaturen. Håll plattan inom 5 grader från det i en vecka och mät igen.",
    "temperature/unknown": "{who} saknar temperatur. Ange kolumnen med plattans temperatur eller gör en "
    "borrhålsmätning intill: {there}.",
    "unsettled": "{who}: plattans temperatur ändrades veckan innan, vilket stör mätvärdet. Håll den jämn i "
    "en vecka och mät igen.",
    "stale": "{who} har inte gett något värde på {days:.0f} dagar. Töm loggern. Har den stannat, gör en "
    "borrhålsmätning intill: {there}.",
    "stale/spot": "{who} är {days:.0f} dagar gammal. Gör en ny mätning: {there}.",
    "stale/vanished": "{who} saknas i de senaste filerna. Exportera dess kolumn igen eller gör en "
    "borrhålsmätning intill: {there}.",
    "faulty_sensor": "{who} har gett mest felaktiga värden i tre dagar ({flag}). Gör en borrhålsmätning "
    "intill: {there}.",
    "not_in_concrete": "{who} tycks mäta luft: den kan ha lossnat ur hålet, eller så läcker tätningen. Täta "
    "den på nytt och vänta tre dagar, eller gör en borrhålsmätning intill: {there}.",
    "rising": "{who}: plattan blir fuktigare där. Leta efter vatten eller ny avjämning och vänta tills "
    "givarna har legat stilla i tre dagar.",
    "wetted": "{who} är från tiden innan vatten eller avjämningsmassa kom på plattan, eller från veckan "
    "därefter. Låt den veckan gå och mät igen.",
    "wetted/removed": "Uppgifterna har inte längre {what}. Det räknas ändå, tills du utelämnar det och "
    "anger skälet.",
    "misdated": "{who} är daterad före gjutningen eller i framtiden. Rätta datumet.",
    "too_new": "{who} saknar felfria värden för hela de tre senaste dagarna. Låt den komma i jämvikt i "
    "hålet i tre dagar och töm den igen.",
    "last_seen_wet": "{who} visade {rh:.1f} % {day}, för fuktigt för gränsen {limit} %, och inget giltigt "
    "värde har sedan visat att stället är torrt. Gör en borrhålsmätning intill: {there}. {close}",
    "last_seen_wet/working": "{who} visade {rh:.1f} % {day}, för fuktigt för gränsen {limit} %. Låt den "
    "sitta tills den har visat tre stabila dagar under gränsen, och töm den igen.",
    "last_seen_wet/clock": "{who} visade {rh:.1f} %, för fuktigt för gränsen {limit} %, vid en tid som inte "
    "kan stämma. Ställ loggerns klocka och rätta loggerns gamla tider.",
    "last_seen_wet/spot": "{who} var {rh:.1f} %, för fuktigt för gränsen {limit} %, och inget giltigt värde "
    "har sedan visat att stället är torrt. Mät där igen: {there}. {close}",
    "last_seen_wet/withdrawn": "{who} var {rh:.1f} %, för fuktigt för gränsen {limit} %, och raden har "
    "sedan ändrats eller tagits bort. Mät där igen: {there}. {close}",
    "last_seen_wet/misdated": "{who} var {rh:.1f} %, för fuktigt för gränsen {limit} %, och datumet kan "
    "inte stämma. Rätta datumet.",
    "last_seen_wet/waiting": "Stället visade senast {rh:.1f} %, för fuktigt för gränsen {limit} %. {cure}",
    "last_seen_wet/holes": "{who} var {rh:.1f} %, för fuktigt för gränsen {limit} %. Det besöket hade "
    "{count} hål som inte går att skilja åt. Mät alla igen vid ett och samma besök: {there}. {close}",
    "last_seen_wet/redescribed": "{who} visade {rh:.1f} %, för fuktigt för gränsen {limit} %. Uppgifterna "
    "har ändrats sedan dess, men det torkar inte golvet. Mät där igen: {there}. {close}",
    "last_seen_wet/unexcused": "{who} var utelämnad men har sedan visat {rh:.1f} %, för fuktigt för gränsen "
    "{limit} %. Det tidigare skälet gäller inte det värdet. Gör en borrhålsmätning intill: {there}. Sitter "
    "givaren inte i detta golv, ange var den är.",
    "last_seen_wet/zone": "Det här området finns inte längre i uppgifterna, men var senast fuktigt: {what}. "
    "Lägg till det igen, eller stäng stället och ange skälet.",
    "no_reading": "Det finns inget giltigt värde från {wanted} mm djup, där gränsen är {limit} %. Gör en "
    "borrhålsmätning eller sätt en givare: {where}.",
    "no_reading/screed": "Avjämningen saknar ett giltigt värde, och dess gräns är {limit} %. Mät den "
    "tidigast en vecka efter läggningen: {where}.",
    "unread_input": "{file} kunde inte läsas i sin helhet och kan visa ett fuktigt ställe. Rätta filen "
    "eller utelämna den.",
    "unread_input/column": 'Värdena för punkt "{point}" hittades inte och kan visa ett fuktigt ställe. Lägg '
    "till loggerns fil. Finns ingen sådan givare, markera den som oanvänd.",
    "unread_input/refused": 'En del värden för punkt "{point}" kan inte stämma så som de lästes, och kan '
    "visa ett fuktigt ställe. Kontrollera loggerns enheter eller utelämna den felaktiga filen.",
    "unread_input/probe": 'Givare "{point}" har aldrig gett ett användbart värde, så stället kan vara '
    'fuktigt. Gör en borrhålsmätning intill och ange platsen som "{point}".',
    "unread_input/disputed": '{file} visar givare "{point}" fuktigare än en annan fil gör. Utelämna den '
    "felaktiga filen. Kommer den från en annan logger, lägg till den igen som en ny logger.",
    "unread_input/failure": "Denna zon kunde inte bedömas. Rätta det som körningen anger och kör igen.",
    "unread_input/unplaced": 'Givare "{point}" ligger stilla på {rh:.1f} %, som fuktig betong, och ingen '
    "har angett var den är. Ange platsen, eller utelämna den och ange skälet.",
    "unread_input/room": 'Givare "{point}" anges sitta i rumsluften men ligger stilla på {rh:.1f} %, som '
    "fuktig betong. Rätta platsen, eller utelämna den och ange skälet.",
    "unread_input/stray": 'En fil som inte hör till någon logger har "{point}" på {rh:.1f} %, som i fuktig '
    "betong ({file}). Lägg till den som loggerfil, eller utelämna den och ange skälet.",
    "unread_input/wetting": "Vatten eller avjämning är daterad {day}, innan någon platta här gjöts. Rätta "
    "det datumet eller gjutdagen.",
    "unread_input/lost": "En del av objektets lagrade data har gått förlorad ({file}) och kan ha visat ett "
    "fuktigt ställe. Återställ en säkerhetskopia. Finns ingen, kontrollera golvet och kvittera förlusten "
    "med ett skäl.",
    "not_cast": "Plattan är inte gjuten ännu.",
    "dry": "Det fuktigaste giltiga värdet är {rh} {at}. Med osäkerheten {uncertainty} "
    "procentenheter ligger det inom gränsen {limit} %.",
    "unconfirmed": "Loggrar visar bara trenden. Beställ nu, innan golvet läggs, en borrhålsmätning eller "
    "mätning på uttaget prov: {where}.",
    "unconfirmed/later": "Boka en borrhålsmätning eller mätning på uttaget prov till omkring {day}: {where}.",
    "coated": "Golvbeläggningen lades {day}.",
    "excluded/closed": "{who} är stängd, och dess ställe bedöms inte. Angivet skäl: {reason}",
    "excluded/period": "{who}: undantag från {start} till {until}. Angivet skäl: {reason}",
    "excluded/until": "{who}: undantag före {until}. Angivet skäl: {reason}",
    "early_heating": "Värmen sattes på {days:.0f} dagar efter gjutningen. Betongen bör härda i tre veckor "
    "först; leta efter sprickor.",
    "fast_ramp": "Plattan värmdes {rise:.1f} grader på ett dygn {day}. Höj med högst 5 grader per dygn.",
    "hot_surface": "Golvytan nådde cirka {temperature:.1f} °C {day}, över beläggningens {limit} °C. Sänk "
    "värmen.",
    "warm_after_coating": "Plattan höll {temperature:.1f} °C {day}, strax efter att en tät beläggning "
    "lagts. Det driver upp fukt till limmet. Håll den under 25 °C de första två månaderna.",
    "heating_not_dated": "Plattan är varmare än rummet, så värmen antas vara på. Ange startdagen "
    "(heating.started).",
    "over_limit_coated": "{who} visar {rh:.1f} % under beläggningen, över gränsen {limit} %. Låt undersöka "
    "golvet.",
    "peak_over_limit": "Under beläggningen når modellen {rh:.1f} % omkring {day} ({case}) och ligger över "
    "gränsen {limit} % i {days} dagar. En torrare platta eller öppnare beläggning sänker toppen.",
    "rewetted": "Plattan blev fuktigare omkring {day}, mer än rumsluften förklarar. Leta efter läckage "
    "eller spill.",
    "wetting_planned": "Planen har {event}. Det fuktar plattan igen, så mät på nytt tidigast en vecka "
    "därefter.",
    "too_few_places": "ASTM F2170 kräver {wanted} mätställen på {area} m², och {found} räknas. Lägg till "
    "fler.",
    "dries_one_way": "Plattan anges torka åt båda hållen, men det som ligger under den är tätt eller vått. "
    "Den bedöms som uppåt torkande, på {depth} mm djup. Rätta golvtypen.",
    "who/probe": 'Givare "{name}"',
    "who/borehole": "Borrhålsmätningen {day}{place}",
    "who/sample": "Provmätningen {day}{place}",
    "who/spots": "Kontrollmätningar{place}",
    "rh/measured": "{rh:.1f} %",
    "rh/corrected": "{measured:.1f} % ({rh:.1f} % vid {service} °C)",
    "close": "Om värdet var ett misstag, stäng stället och ange skälet.",
    "where/depth": "på {depth} mm djup",
    "where/depths": "på {deep} och {shallow} mm djup",
    "where/edge": "minst 2 m från ytterväggarna",
    "where/pipe": "mitt emellan två rör",
    "where/named": 'och ange platsen som "{name}"',
    "where/unnamed": "och ange samma avstånd utan platsnamn",
    "case/unheated": "utan golvvärme",
    "case/heated": "med planerad värme",
    "case/summer": "med värmen avstängd på sommaren",
    "status/ready": "Klar att belägga",
    "status/unconfirmed": "Klar, när en kontrollmätning bekräftar det",
    "status/not_ready": "Inte klar: belägg inte",
    "status/unknown": "Går inte att avgöra: belägg inte",
    "status/coated": "Belagd",
    "status/coated_wet": "Belagd medan den var fuktig",
    "status/outdated": "Inaktuell: belägg inte",
    "forecast/probes": "Väntas klar omkring",
    "forecast/near_pipe": "Enligt rörmodellen klar mellan rören omkring",
    "forecast/spot_readings": "Enbart enligt kontrollmätningar klar omkring",
    "forecast/planning": "Planeringsbedömning utan mätning: klar omkring",
    "forecast/range": "Troligast mellan {p10} och {p90}, {assumed}.",
    "forecast/open": "Knappast före {p10}, kanske år senare, {assumed}.",
    "forecast/never": "Vid {room} blir plattan aldrig tillräckligt torr. Luften måste vara torrare eller "
    "plattan varmare.",
    "forecast/years": "Vid {room} behöver plattan över tre år. Luften måste vara torrare eller plattan "
    "varmare.",
    "forecast/tempered": "I det ingår 10 dagar för att få plattan till brukstemperatur.",
    "climate/steady": "om rummet håller {room}",
    "climate/normals": "om rummet fortsätter att följa uteluften under ett vanligt nordiskt år",
    "climate/history": "om rummet fortsätter att följa uteluften under ett vanligt år enligt platsens eget "
    "väder",
    "climate/planned": "{assumed}, bortsett från det som byggets plan ändrar",
    "plan": "I planen: {events}.",
    "event/closed": "tätt hus {day}",
    "event/heating": "rumsvärme från {day}",
    "event/dehumidifier": "avfuktare från {day}",
    "event/climate": "nytt rumsklimat från {day}",
    "event/screed": "avjämningsmassa {day}",
    "event/water": "vatten på plattan {day}",
    "event/floor_heating": "golvvärme från {day}",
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
    "replay": "Repris",
    "replay/explained": "Detta är en repris av den tidpunkten, gjord av filerna som de är nu. Den kan "
    "skilja sig från vad som sades då.",
    "as_of": "Läget {time}",
    "old_page": "Sidan är över tre dagar gammal. Belägg inte utifrån den, utan kör slabwatch igen.",
    "do_now": "Att göra nu",
    "why": "Mer om mätvärdena",
    "exclusions": "Stängda ställen och undantagna värden",
    "warning": "Varning",
    "curve": "Uttorkningskurva",
    "curve/limit": "Gräns {rh} % på {depth} mm",
    "curve/target": "Värdet ska ned till {rh} %",
    "curve/fan": "Prognos, 80 % intervall",
    "curve/spot": "Kontrollmätning",
    "rh": "RF, %",
    "sooner": "Så torkar det snabbare",
    "after": "Under beläggningen, enligt modellen",
    "after/within": "Lagd {coated}, {case}: topp {rh:.1f} % omkring {day}, inom gränsen {limit} %.",
    "after/over": "Lagd {coated}, {case}: topp {rh:.1f} % omkring {day}, och {days} dagar över gränsen "
    "{limit} %.",
    "after/range": "Lagd {coated}, {case}: topp {rh:.0f}–{highest:.0f} % omkring {day}, där gränsen är "
    "{limit} %. Det lägre talet är modellens, som har gett för torra värden för publicerade uppvärmda "
    "plattor.",
    "score": "Hur prognoserna slog in",
    "score/summary": "Plattan blev klar {ready}. Prognoserna slog typiskt fel med {error_days:.0f} dagar, "
    "eller {error_percent:.0f} % av väntetiden. Intervallet höll i {in_range} av {forecasts}.",
    "at_least": "minst {days}",
    "no_slab": "Ingen zon har en betongplatta, så det finns ingen bedömning.",
    "research": "Alla mätningar och modeller (på engelska)",
    "all_sites": "Alla objekt",
    "tools": "Lägg till data eller ändra objektet",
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
    "record/columns": "Ställe|Djup, mm|Från vägg, m|Från rör, mm|RF, %|°C|Temp.korr.|Osäkerhet|Räknas",
    "yes": "ja",
    "no": "nej",
    "record/calibrations": "Kalibreringar: avläst -> referens",
    "record/none": "Inga.",
    "record/more": "Ytterligare {count} finns i den fullständiga rapporten.",
    "record/rules": "Tillämpade regler",
    "record/limit": "högst {rh} % {at}",
    "record/rule": "Gränser, inklusive osäkerhet: {limits}. En givares värde är det högsta av de tre "
    "senaste dygnsmedelvärdena och den senaste nivån. I en platta under {service} °C höjs varje värde till "
    "vad det blir vid den temperaturen. Ett värde räknas om det är taget högst 5 mm över eller 10 mm under "
    "det djupet, på avstånd från varma rör och ytterväggar, inom 5 K från {service} °C, stabilt inom 3 K "
    "under en vecka, inte stigande, från en felfri givare som sitter tätt i betongen och högst 3 dagar "
    "gammalt (14 för en kontrollmätning). Ett ställe som en gång har visat sig fuktigt är öppet tills ett "
    "senare värde där godkänns, eller tills någon stänger det med ett skäl. Det fuktigaste stället avgör, "
    "och en modell gör aldrig en platta klar.",
    "record/files": "Indatafiler med SHA-256",
    "record/sign": "Ort och datum|Namnförtydligande",
    "record/number": "Protokoll nr {number}",
    "record/covering": "Beläggning: {name}.",
    "record/earlier": "Tidigare och återkallade kontrollmätningar",
    "record/borehole": "Borrhål. Borrat: {drilled}; avläst: {read}; av: {measurer}; instrument: "
    "{instrument}; kalibrerat: {calibrated}",
    "record/sample": "Uttaget prov. Taget: {drilled}; avläst: {read}; av: {measurer}; instrument: "
    "{instrument}; kalibrerat: {calibrated}",
    "record/probe": "Loggande givare. Senast avläst: {read}; instrument: {instrument}; kalibrerat: "
    "{calibrated}",
    "record/corrections": "Rättelser",
    "record/no_plan": "Planritningen {file} kan inte läsas.",
    "record/signatures": "Underskrifter",
    "record/signed_how": "Protokoll nr {number}, på sidorna före denna, har undertecknats på objektets "
    "sidor genom att ett namn skrevs in.",
    "record/signed": "{time}, med behörighet: {who}",
    "record/letters": "Protokollets typsnitt saknar några tecken. De skrivs som sina Unicode-nummer, till "
    "exempel [U+4E2D].",
    "signer/measurer": "Fuktkontrollant",
    "signer/manager": "Platschef",
    "signer/inspector": "Besiktningsman",
    "calibration/thermocouple": "termoelement typ {kind}, kallt lödställe: {at}",
    "calibration/polynomial": "polynom {terms}",
    "calibration/salts": "{pairs} över {salts} vid {temperature} °C",
    "calibration/offset": "förskjutning {offset}",
    "calibration/gain": "faktor {gain}; förskjutning {offset}",
    "too_new/hole": "{who} lästes av mindre än ett dygn efter borrningen, innan hålet var i jämvikt. Håll "
    "hålet tätat och läs av igen tre dagar efter borrningen.",
    "excluded/row": "{who}: värdet har återkallats eller rättats. Angivet skäl: {reason}",
    "excluded/given": "{who}: utelämnade så som de förelåg {until}. Skäl: {reason}",
    "excluded/evidence": "Utelämnat, eller bedömt på nytt efter en ändring: {what}. Skäl: {reason}",
    "excluded/zone": 'Området "{zone}" togs bort. Skäl: {reason}',
    "where": "Var du ska mäta",
    "where/measure": "Mät {where}.",
    "where/through": "med ett prov genom hela avjämningen",
    "where/at": "{edge} m från ytterväggen",
    "where/namesake": 'och ange den som "{name}" med samma avstånd',
    "where/also_through": "och dessutom med ett prov genom hela avjämningen",
    "curve/shallow_spot": "Ytnära kontrollmätning",
    "error": "Fel",
    # What-ifs.
    "days_later": "{days} dagar senare",
    "answer/years": "över tre år",
    "answer/range": "{p50} ({p10} till {p90})",
    "answer/planning": "Planeringsuppskattning utan mätningar: {when}.",
    "answer/unchanged": "Som det är nu: {when}.",
    "answer/climate": "För att bli klar till {day} vid {temperature} °C får luften ha högst {rh} % RF.",
    "answer/no_climate": "Vid {temperature} °C är ingen luft torr nog för att bli klar till {day}.",
    "answer/after": "Under beläggningen. {case}",
    # The page of all sites.
    "sites/order": "Det som kräver åtgärd står först.",
    "sites/newest": "Senaste mätvärde: {time}.",
    "sites/old": "Inte aktuell: läget {day}.",
    "sites/scores": "Platta|Prognoser|Medianfel, dagar|% av väntetiden|Dagar för sent|Inom intervallet",
    "sites/all_real": "Alla verkliga plattor",
    "sites/losses": "Modellerad förlust genom golven, juli till juni",
    "sites/losses/columns": "Objekt|Zon|Säsong|Dagar|kWh|kWh/m²|Kant, kWh/m²|Mitt, kWh/m²",
    # Names.
    "covering/vinyl": "plastmatta",
    "covering/glued-vinyl": "limmad plastmatta",
    "covering/parquet": "parkett",
    "covering/laminate": "laminat",
    "covering/tile": "klinker",
    "material/concrete": "betong",
    "material/eps": "EPS",
    "material/xps": "XPS",
    "material/pur": "PUR",
    "material/mineral-wool": "mineralull",
    "material/gypsum-board": "gipsskiva",
    "material/pe-foil": "plastfolie",
    "material/aerated-concrete": "lättbetong",
    "material/gravel": "grus",
    "material/crushed-rock": "makadam",
    "material/sand": "sand",
    "material/till": "morän",
    "material/clay": "lera",
    "material/screed": "avjämning",
    "material/calcium-sulphate-screed": "gipsavjämning",
    "flag/excluded": "undantaget",
    "flag/uncalibrated": "okalibrerat",
    "flag/duplicate": "dubblett",
    "flag/out_of_range": "utanför mätområdet",
    "flag/spike": "spik",
    "flag/stuck": "fastnat",
    "flag/step": "språng",
    "flag/condensation": "kondens",
    "flag/future": "i framtiden",
    "flag/before_casting": "före gjutningen",
    "flag/in_air": "i luft",
    "flag/withdrawn": "återkallat",
    "flag/refused": "avvisat",
    "who/owner": "ägare",
    "who/editor": "textredigerare",
    "time_to_measure": "Enligt modellen är det dags att mäta. Bara en mätning kan visa om plattan är torr.",
    "subject/ready": "en platta är klar",
    "subject/slipped": "datumet har skjutits fram",
    "subject/wet_again": "en platta är fuktig igen",
    "subject/silent": "en logger är tyst",
    "subject/upward": "ånga vandrar uppåt",
    "subject/mould": "mögelrisken har ökat",
    "subject/failed": "körningen behöver ses över",
    "subject/test": "ett testmeddelande",
    "notice/ready": "{zone}: {status}. {reasons}",
    "notice/wet_again": "{zone} har blivit fuktig igen. {cause}",
    "notice/slipped": "{zone}: datumet har skjutits fram från {told}. {now}",
    "notice/silent": '"{name}" har inte gett något sedan {since}.',
    "notice/upward": "{zone}: ånga har vandrat uppåt från {lower} sedan {since}.{tends}",
    "notice/tends": " Plattan går mot {rh} % RF.",
    "notice/mould": "Mögelindex vid {point} har nått {level}: 1 är begynnande påväxt och 3 är synlig.",
    "notice/refused": "En del av körningen misslyckades. Orsaken på engelska: {cause}",
    "notice/failed": "Körningen misslyckades. Orsaken på engelska: {cause}",
    "notice/test": "Det här är ett test. Meddelanden om objekten kommer till dig den här vägen.",
    "notice/doubted": "{zone} är inte längre klar. {cause}",
    "at/depth": "på {depth} mm djup",
    "at/screed": "i avjämningen",
    "too_dry": "{who} ligger så långt under det förra värdet där att betong inte kan ha torkat så mycket. "
    "Kontrollera att det är rätt inskrivet och att hålet var tätat, eller mät där igen: {there}.",
    "too_dry/young": "{who} är torrare än betong under fyra veckor kan vara. Kontrollera värdet och "
    "gjutdagen, eller mät igen när plattan är fyra veckor gammal.",
    "uncounted": "{who} räknas inte: {cause}.",
    "doubt/misdated": "datumet kan inte stämma",
    "doubt/stale": "värdet är för gammalt",
    "doubt/not_in_concrete": "den tycks mäta luft",
    "doubt/faulty_sensor": "värdena är felaktiga",
    "doubt/wrong_depth": "den sitter inte på det avgörande djupet",
    "doubt/near_pipe": "den sitter, eller kan sitta, nära ett värmerör",
    "doubt/near_edge": "den sitter nära en yttervägg",
    "doubt/temperature": "plattan var inte säkert nära brukstemperaturen",
    "doubt/unsettled": "plattans temperatur hade just ändrats",
    "doubt/rising": "plattan blir fuktigare där",
    "doubt/wetted": "vatten eller avjämning kom på efteråt eller veckan innan",
    "doubt/too_new": "den hade inte kommit i jämvikt",
    "doubt/too_dry": "det är torrare än betongen kan vara då",
    "coated_wet": "Beläggningen lades {day}, medan golvet ännu var fuktigt. {who} hade visat {rh:.1f} ± "
    "{uncertainty} %, och gränsen är {limit} %.",
    "outdated/file": "{file} har ändrats sedan den senaste bedömningen. En ny körning ger en ny.",
    "outdated/failed": "Den senaste körningen misslyckades, så bedömningen före den gäller inte längre.",
    "outdated/lapsed": "Den senaste bedömningen har gått ut: värdena är för gamla eller en planerad dag har "
    "kommit. En ny körning ger en ny.",
    "outdated/pushed": "En givare har skickat ett värde som kan vara för fuktigt. En ny körning ger en ny "
    "bedömning.",
    "outdated/store": "En del av objektets lagrade data saknas eller går inte att läsa. En ny körning "
    "berättar mer.",
    "outdated/release": "Den senaste bedömningen gjordes av ett äldre slabwatch. En ny körning ger en ny.",
    "lapses": "Detta gäller till {time}, om inte golvet blir vått eller ett nytt värde visar annat.",
    "lapses/short": "Gäller till {time}",
    "lapses/past": "Sidans bedömning gäller inte längre. Hämta en ny sida innan du lägger något.",
    "evidence/probe": 'Givare "{name}", {rh:.1f} % {day}',
    "evidence/water": "vatten på plattan {day}",
    "evidence/screed": "{thickness} mm avjämning lagd {day}",
    "evidence/layer": "en avjämning på {thickness} mm",
    "evidence/channel": 'givaren "{name}"',
    "evidence/loss": "förlusten av {file}",
    "evidence/other": "en givare som inte sitter i detta golv",
    "under_the_slab": 'Givare "{name}" visar över gränsen men bedöms inte, eftersom den på {depth} mm djup '
    "ligger under plattan. Kontrollera djupet.",
    "screed_assumed": "Avjämningen från {day} saknar tjocklek och antas vara 10 mm. En tjockare måste mätas "
    "för sig.",
    "heating_ends": "Enligt planen slutar rummets uppvärmning {day}. Därefter antar prognosen ett ouppvärmt "
    "rum, {temperature} °C och {rh} %. Fortsätter värmen, ange den utan slutdag.",
}

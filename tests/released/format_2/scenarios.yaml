version: 2
regions: ["01202"]
scenarios:
  - name: Settlers
    from: 2021
    migration:
      add: [{household: retired_couple, per_year: 5}]
  - name: Target
    target: {year: 2025, population: 4000, vary: migration.add}
  - name: Estate
    housing:
      - {region: "01202", year: 2025, dwellings: 10, residents: [{age: 60-64, per_dwelling: 2}]}

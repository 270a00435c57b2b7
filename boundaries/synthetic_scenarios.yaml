# Two scenarios for a SYNTHETIC town.
version: 1
regions: [99203]
scenarios:
  - name: Young families
    fertility: {tfr: {2030: 1.8, 2040: 2.07}}
    migration:
      add:
        - {sex: female, age: 30, per_year: 10}
        - {sex: male, age: 30, per_year: 10}
  - name: Moves in balance
    migration: {zero_by: 2040}
    survival: {life_expectancy_shift: {2040: 1}}

version: 1
regions: [01202]
scenarios:
  - name: Closed
    migration: {scale: 0}
  - name: Families
    migration:
      scale: 0
      add:
        - {sex: male, age: 30, per_year: 10, from: 2021, until: 2025}
  - name: Every part
    fertility: {tfr: {2030: 1.8, 2040: 2.07}, tfr_per_cwr: 5}
    migration: {scale: {2030: 0.5}, zero_by: 2040}
    survival: {life_expectancy_shift: 1}

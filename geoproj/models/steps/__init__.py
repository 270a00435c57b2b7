"""What happens to a population in one period: migration, births and constraints."""

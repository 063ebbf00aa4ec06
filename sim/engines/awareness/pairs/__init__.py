"""The refined theory. It follows the two ends of each contact together, where MMCA follows each person alone."""
